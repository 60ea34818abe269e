import { batching } from './batching';
import { HOSTS } from './hosts';
import { inputRules } from './inputRules';
import { partialResults } from './partialResults';
import { placement } from './placement';
import { ruleForms } from './ruleForms';
import { selectionSets } from './selectionSets';

// What docs/policy.md says, as one suite that every host has to pass.
describe.each(Object.entries(HOSTS))('%s', (_, createHost) => {
  ruleForms(createHost);
  placement(createHost);
  selectionSets(createHost);
  partialResults(createHost);
  inputRules(createHost);
  batching(createHost);
});
