import type { GraphQLSchema } from 'graphql';
import { leavesOf, type Expression } from '../rules/Expression';
import type { RulePlace } from '../rules/ruleFactory';
import type { Declaration, RuleSet } from '../rules/RuleSet';
import { messageOf } from '../support/messageOf';
import { getOrCreate } from '../support/objects';
import type { RawDeclaration } from './collectDeclarations';
import type { Attachment } from './Policy';
import type { Problem } from './PolicyError';
import { printDeclaration, readDeclaration, ruleNamesIn } from './readDeclaration';
import { suggestion } from './suggestion';

/** Checks each declaration and resolves its rule names. Returns the sound ones by coordinate. */
export function readAttachments(
  schema: GraphQLSchema,
  declarations: readonly RawDeclaration[],
  rules: RuleSet,
  problems: Problem[],
): Map<string, Attachment[]> {
  const attachments = new Map<string, Attachment[]>();
  const known = new Set(rules.names);
  for (const { coordinate, target, origin, node, config } of declarations) {
    const report = (kind: Problem['kind'], message: string): void =>
      void problems.push({ kind, coordinate, message, node });

    if (target === 'other') {
      report(
        'unenforced-placement',
        'A rule here would not be enforced. Move it to an object type, an interface, a field, ' +
          "a field's argument or an input field.",
      );
      continue;
    }

    let declaration: Declaration;
    try {
      declaration = readDeclaration(config);
    } catch (error) {
      const source = origin === 'directive' ? '@authz' : origin;
      report('invalid-declaration', `In ${source}, ${messageOf(error)}`);
      continue;
    }
    for (const name of new Set(ruleNamesIn(declaration))) {
      if (known.has(name)) continue;
      const fix = suggestion(name, known) || " Add it to the config's rules, or correct the name.";
      report('unknown-rule', `Unknown rule "${name}".${fix}`);
    }
    let expression: Expression | undefined;
    try {
      expression = rules.compile(declaration, placeOf(schema, coordinate));
    } catch (error) {
      report('invalid-parameter', messageOf(error));
    }
    if (!expression) continue;

    const leaves = leavesOf(expression);
    const postLeaf = leaves.find(({ rule }) => rule.phase === 'post');
    if (target === 'input' && postLeaf) {
      report(
        'unenforced-placement',
        `The post-exec rule ${postLeaf.rule.name} cannot guard an argument or input field. ` +
          'Use a pre-exec rule, or move it to the field.',
      );
      continue;
    }
    const text = printDeclaration(declaration);
    const key = `${text} ${leaves.map(({ rule }) => rule.id).join()}`;
    const hasPreRules = leaves.some(({ rule }) => rule.phase === 'pre');
    const logic = { declaration, text, key, expression, hasPreRules };
    getOrCreate(attachments, coordinate, () => []).push({ coordinate, origin, node, ...logic });
  }
  return attachments;
}

function placeOf(schema: GraphQLSchema, coordinate: string): RulePlace {
  const [typeName = '', fieldName = ''] = coordinate.split(/[.(]/);
  const type = schema.getType(typeName) as RulePlace['type'];
  return { coordinate, type, field: type?.getFields()[fieldName] };
}
