import {
  getNullableType,
  isInputObjectType,
  isListType,
  isObjectType,
  type GraphQLCompositeType,
  type GraphQLInputType,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import { madeName } from '../ruleBody';
import type { Declaration, DeepComposite, PolicySpec, Use } from '../Scenario';
import { all, type Formula } from './logic';

export type Holder = GraphQLObjectType | GraphQLInterfaceType;

const CONNECTIVES = ['and', 'or', 'not'] as const;

/** Which rules hold where: "Attaching rules" and "Where rules hold" of docs/policy.md. */
export class Guards {
  constructor(
    private readonly schema: GraphQLSchema,
    readonly policy: PolicySpec,
  ) {}

  ofType(type: GraphQLCompositeType): Formula {
    if (!('getInterfaces' in type)) return all([]);
    const own = lineage(type).flatMap(({ name }) => this.at(name));
    const isCovered = isObjectType(type) && !['Query', 'Mutation'].includes(type.name);
    return firstOf(own, isCovered ? this.at('*') : []);
  }

  /** On an interface's field, a wildcard holds only if it covers that field of each implementer. */
  ofField(type: Holder, field: string): Formula {
    const objects = isObjectType(type) ? [] : this.schema.getPossibleTypes(type);
    const coordinates = this.covering(type, field).filter((coordinate) =>
      objects.every((object) => this.covering(object, field).includes(coordinate)),
    );
    return all(coordinates.flatMap((coordinate) => this.at(coordinate)));
  }

  /** `supplied` is what the client wrote or sent, with no default from the schema. */
  ofInputs(type: Holder, field: string, supplied: Record<string, unknown>): Formula[] {
    return type.getFields()[field].args.flatMap(({ name, type: inputType }) => {
      if (supplied[name] === undefined) return [];
      const own = lineage(type).flatMap((holder) => this.at(`${holder.name}.${field}.${name}`));
      return [all(own), ...this.inside(inputType, supplied[name])];
    });
  }

  private covering(type: Holder, field: string): string[] {
    const holders = lineage(type).filter((holder) => field in holder.getFields());
    const tiers = [
      holders.map(({ name }) => `${name}.${field}`),
      holders.map(({ name }) => `${name}.*`),
      [`*.${field}`],
      ['*.*'],
    ];
    return tiers.find((tier) => tier.some((coordinate) => this.at(coordinate).length > 0)) ?? [];
  }

  private inside(wrapped: GraphQLInputType, value: any): Formula[] {
    const type = getNullableType(wrapped);
    if (value === null || value === undefined) return [];
    if (isListType(type)) return [value].flat().flatMap((item) => this.inside(type.ofType, item));
    if (!isInputObjectType(type)) return [];
    return Object.values(type.getFields()).flatMap((field) => {
      if (value[field.name] === undefined) return [];
      const own = firstOf(this.at(`${type.name}.${field.name}`), this.at(`${type.name}.*`));
      return [own, ...this.inside(field.type, value[field.name])];
    });
  }

  private at(coordinate: string): Formula[] {
    const { directives, authSchema } = this.policy;
    const declarations = [...(directives[coordinate] ?? []), authSchema[coordinate]];
    return declarations
      .filter(Boolean)
      .map((declaration) => this.declared(declaration, coordinate));
  }

  private declared(
    { rules = [], compositeRules = [], deepCompositeRules = [] }: Declaration,
    at: string,
  ) {
    const flat = compositeRules.flatMap((item) =>
      CONNECTIVES.filter((op) => item[op]).map((op) => ({
        op,
        operands: item[op]!.map((use) => this.rule(use, at)),
      })),
    );
    const deep = deepCompositeRules.map((item) => this.deep(item, at));
    return all([...rules.map((use) => this.rule(use, at)), ...flat, ...deep]);
  }

  private deep(item: DeepComposite, at: string): Formula {
    const parts: Formula[] = CONNECTIVES.filter((op) => item[op]).map((op) => ({
      op,
      operands: item[op]!.map((operand) => this.deep(operand, at)),
    }));
    if (item.id) parts.unshift(this.rule(item.id, at));
    return parts.length === 1 ? parts[0] : all(parts);
  }

  private rule(use: Use, at: string): Formula {
    const [name, parameter] = typeof use === 'string' ? [use] : Object.entries(use)[0];
    const spec = this.policy.rules[name];
    if (!('operands' in spec))
      return { op: 'rule', name: spec.isFactory ? madeName(name, parameter, at) : name, spec };
    return { op: spec.kind, operands: spec.operands.map((operand) => this.rule(operand, at)) };
  }
}

const lineage = (type: Holder): Holder[] => [type, ...type.getInterfaces()];

const firstOf = (...tiers: Formula[][]) => all(tiers.find((tier) => tier.length > 0) ?? []);
