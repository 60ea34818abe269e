import { batching } from './batching';
import { HOSTS } from './hosts';
import { inputRules } from './inputRules';
import { isolation } from './isolation';
import { parameters } from './parameters';
import { partialResults } from './partialResults';
import { placement } from './placement';
import { ruleForms } from './ruleForms';
import { selectionSets } from './selectionSets';
import { strictMode } from './strictMode';
import { verdicts } from './verdicts';

// What docs/policy.md says, as one suite that every host has to pass.
describe.each(Object.entries(HOSTS))('%s', (_, createHost) => {
  ruleForms(createHost);
  verdicts(createHost);
  strictMode(createHost);
  isolation(createHost);
  parameters(createHost);
  placement(createHost);
  selectionSets(createHost);
  partialResults(createHost);
  inputRules(createHost);
  batching(createHost);
});
