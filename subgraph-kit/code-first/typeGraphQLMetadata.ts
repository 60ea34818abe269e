import { getMetadataStorage } from 'type-graphql';
import { lineage } from './decoratorRules';
import type {
  Class,
  ClassField,
  ClassMetadata,
  ClassParameter,
  Decoration,
} from './decoratorRules';

type Storage = ReturnType<typeof getMetadataStorage>;
type Method = { target: Class; methodName: string; schemaName: string };

/** TypeGraphQL's record of every decorated class, for a schema built from `resolvers`. */
export function typeGraphQLMetadata(resolvers: readonly Class[]): ClassMetadata {
  const storage = getMetadataStorage();
  const outputs = [...storage.objectTypes, ...storage.interfaceTypes];
  return {
    types: [
      ...outputs.map(({ target, name }) => ({ target, name, isInput: false })),
      ...storage.inputTypes.map(({ target, name }) => ({ target, name, isInput: true })),
    ],
    fields: listFields(storage, new Set(resolvers.flatMap(lineage))),
    decorations: listDecorations(storage),
  };
}

function listFields(storage: Storage, resolvers: ReadonlySet<Class>): ClassField[] {
  const toField = (
    { target, methodName, schemaName }: Method,
    parent?: Class | string,
  ): ClassField => ({
    target,
    property: methodName,
    name: schemaName,
    parent,
    parameters: storage.params
      .filter((param) => param.target === target && param.methodName === methodName)
      .flatMap(toParameters),
  });
  const handlers = (methods: Method[], root: string): ClassField[] =>
    methods.map((method) => toField(method, resolvers.has(method.target) ? root : undefined));

  const declared = storage.fields.map(({ target, name, schemaName }) => ({
    ...toField({ target, methodName: name, schemaName }, target),
    inputName: name,
  }));
  const resolved = storage.fieldResolvers.flatMap((method) => {
    if (method.kind !== 'external') return [];
    if (!resolvers.has(method.target)) return [toField(method)];
    const parent = storage.resolverClasses
      .find((it) => it.target === method.target)
      ?.getObjectType();
    // The method also resolves the property of its own name, whatever the schema calls that.
    const renamed = declared.filter(
      (it) => it.target === parent && it.property === method.methodName,
    );
    const names = [method.schemaName, ...renamed.map(({ name }) => name)];
    return names.map((schemaName) => toField({ ...method, schemaName }, parent));
  });

  return [
    ...declared,
    ...resolved,
    ...handlers(storage.queries, 'Query'),
    ...handlers(storage.mutations, 'Mutation'),
    ...handlers(storage.subscriptions, 'Subscription'),
  ];
}

function toParameters(param: Storage['params'][number]): ClassParameter[] {
  if (param.kind === 'args') return [{ argsType: param.getType() as Class }];
  const arg = param.kind === 'custom' ? param.options.arg : param;
  return arg?.kind === 'arg' ? [{ index: param.index, name: arg.name }] : [];
}

function listDecorations(storage: Storage): Decoration[] {
  const directives: (Storage['classDirectives'][number] &
    Partial<Storage['argumentDirectives'][number]>)[] = [
    ...storage.classDirectives,
    ...storage.fieldDirectives,
    ...storage.argumentDirectives,
  ];
  return [
    ...directives.map(({ target, fieldName, parameterIndex, directive }) => ({
      target,
      property: fieldName,
      parameter: parameterIndex,
      directive: directive.nameOrDefinition,
    })),
    ...storage.classExtensions,
    ...storage.fieldExtensions.map((entry) => ({ ...entry, property: entry.fieldName })),
  ];
}
