import { batching } from '../conformance/batching';
import { inputRules } from '../conformance/inputRules';
import { partialResults } from '../conformance/partialResults';
import { placement } from '../conformance/placement';
import { ruleForms } from '../conformance/ruleForms';
import { selectionSets } from '../conformance/selectionSets';
import { ROUTERS } from './hosts';

describe.each(Object.entries(ROUTERS))('%s', (_, createHost) => {
  ruleForms(createHost);
  placement(createHost);
  selectionSets(createHost);
  partialResults(createHost);
  inputRules(createHost);
  batching(createHost);
});
