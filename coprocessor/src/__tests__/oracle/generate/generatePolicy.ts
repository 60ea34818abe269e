import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  isUnionType,
  Kind,
  parse,
  type GraphQLCompositeType,
  type GraphQLSchema,
  type SelectionSetNode,
} from 'graphql';
import type { Declaration, DeepComposite, PolicySpec, RuleSpec, Use } from '../Scenario';
import type { Choices } from './Choices';
import { INPUT_FIELDS, type TypesModel } from './generateTypes';

/** Where a rule goes: `input` takes pre-exec rules only, and a selection needs a `holder`. */
interface Place {
  on: 'type' | 'field' | 'input';
  holder?: string;
}

const CONNECTIVES = ['and', 'or', 'or', 'not'] as const;
const PARAMETERS = [undefined, 'a', 'a', 'b', 1, '1', ['a'], { b: [true, null], a: 1.5 }];

export function generatePolicy(
  choices: Choices,
  { types }: TypesModel,
  schema: GraphQLSchema,
): PolicySpec {
  const policy: PolicySpec = {
    strict: choices.chance(60),
    rules: {},
    directives: {},
    authSchema: {},
  };
  const density = choices.pick([8, 15, 15, 25, 40]);
  const postShare = choices.pick([30, 60, 60, 90]);
  const asyncShare = choices.pick([0, 0, 30]);
  const factoryShare = choices.pick([0, 25, 60]);
  const made = new Map<string, string[]>();

  const newRule = (place: Place, depth: number, isFactory: boolean): RuleSpec => {
    if (!isFactory && depth < 2 && choices.chance(15)) {
      const operands = choices.times(1, 3, () => rule(place, depth + 1));
      return { kind: choices.pick(CONNECTIVES), operands };
    }
    const body = {
      isAsync: choices.chance(asyncShare),
      passRate: choices.pick([85, 75, 60, 40]),
      isFactory,
    };
    if (place.on === 'input' || !choices.chance(postShare)) return { kind: 'pre', ...body };
    const canSelect = place.holder && place.holder !== 'Mutation' && choices.chance(85);
    const holder = canSelect && (schema.getType(place.holder!) as GraphQLCompositeType);
    const selection = holder ? generateSelection(choices, schema, holder, 0) : undefined;
    const paths = selection && pathsIn((parse(selection).definitions[0] as any).selectionSet);
    const nullable = paths ? choices.some(paths, 30) : undefined;
    return { kind: 'post', on: place.on, selection, nullable, ...body };
  };

  const rule = (place: Place, depth = 0, isFactory = false): string => {
    const key = `${place.on} ${place.holder} ${isFactory}`;
    if (made.has(key) && choices.chance(30)) return choices.pick(made.get(key)!);
    const spec = newRule(place, depth, isFactory);
    const name = `R${Object.keys(policy.rules).length}`;
    policy.rules[name] = spec;
    made.set(key, [...(made.get(key) ?? []), name]);
    return name;
  };

  const use = (place: Place): Use => {
    if (!choices.chance(factoryShare)) return rule(place);
    const [name, parameter] = [rule(place, 0, true), choices.pick(PARAMETERS)];
    return parameter === undefined ? name : { [name]: parameter };
  };

  const deep = (place: Place, depth: number): DeepComposite => {
    if (depth > 2 || !choices.chance(90 - 35 * depth)) return { id: use(place) };
    const operands = choices.times(1, 2, () => deep(place, depth + 1));
    return { [choices.pick(CONNECTIVES)]: operands, ...(choices.chance(10) && deep(place, 2)) };
  };

  const declaration = (place: Place): Declaration => {
    const names = (max: number) => choices.times(1, max, () => use(place));
    const composite = () => ({ [choices.pick(CONNECTIVES)]: names(3) });
    const part = choices.pick<() => Declaration>([
      () => ({ rules: names(1) }),
      () => ({ rules: names(1) }),
      () => ({ rules: names(2) }),
      () => ({ compositeRules: [{ ...composite(), ...(choices.chance(15) && composite()) }] }),
      () => ({ deepCompositeRules: [deep(place, 0)] }),
    ]);
    return { ...part(), ...(choices.chance(8) && declaration(place)) };
  };

  const attach = (coordinate: string, place: Place, percent: number) => {
    if (!choices.chance(percent)) return;
    do {
      if (choices.chance(30)) policy.authSchema[coordinate] = declaration(place);
      else (policy.directives[coordinate] ??= []).push(declaration(place));
    } while (choices.chance(12));
  };
  const wildcard = (coordinate: string, place: Place, percent: number) => {
    if (choices.chance(percent)) policy.authSchema[coordinate] = declaration(place);
  };

  wildcard('*', { on: 'type' }, 10);
  wildcard('*.*', { on: 'field' }, 6);
  wildcard(`*.${choices.pick(types[2].fields).name}`, { on: 'field' }, 15);
  wildcard('In.*', { on: 'input' }, 10);
  Object.keys(INPUT_FIELDS).forEach((name) => attach(`In.${name}`, { on: 'input' }, 25));
  for (const { name: holder, fields } of types) {
    const share = ['Query', 'Mutation'].includes(holder) ? density / 2 : density;
    attach(holder, { on: 'type', holder }, share === density ? 20 + density : share);
    wildcard(`${holder}.*`, { on: 'field', holder }, 6);
    for (const { name, args } of fields) {
      attach(`${holder}.${name}`, { on: 'field', holder }, share);
      for (const arg in args) attach(`${holder}.${name}.${arg}`, { on: 'input' }, density);
    }
  }
  return policy;
}

function pathsIn({ selections }: SelectionSetNode): string[] {
  return selections.flatMap((node: any) => {
    const below = node.selectionSet ? pathsIn(node.selectionSet) : [];
    if (node.kind !== Kind.FIELD) return below;
    const { value: key } = node.alias ?? node.name;
    return [key, ...below.map((path) => `${key}.${path}`)];
  });
}

/** Each response key stands for one field of one type, so the selection is always valid. */
function generateSelection(
  choices: Choices,
  schema: GraphQLSchema,
  type: GraphQLCompositeType,
  depth: number,
  prefix = '',
): string {
  const items = choices.times(1, 2, () => {
    if (isAbstractType(type) && choices.chance(isUnionType(type) ? 80 : 25)) {
      const member = choices.pick(schema.getPossibleTypes(type));
      const inner = generateSelection(choices, schema, member, depth, `${member}_`);
      // With the outer fragment, no `__typename` has to stand in on the other implementers.
      return `... on ${type} { ... on ${member} ${inner} }`;
    }
    if (isUnionType(type) || choices.chance(8)) return '__typename';
    const fields = Object.values(type.getFields());
    const field = choices.pick(fields.filter((f) => depth < 2 || 'stu'.includes(f.name)));
    const hasArgument = field.args.some(({ name }) => name === 'x') && choices.chance(40);
    const suffix = hasArgument ? '_x' : choices.chance(12) ? '_alias' : '';
    const alias = prefix || suffix ? `${prefix}${field.name}${suffix}: ` : '';
    const inner = getNamedType(field.type);
    const below = isCompositeType(inner)
      ? ` ${generateSelection(choices, schema, inner, depth + 1, prefix && `${prefix}${inner}_`)}`
      : '';
    return `${alias}${field.name}${hasArgument ? '(x: "a")' : ''}${below}`;
  });
  return `{ ${items.join(' ')} }`;
}
