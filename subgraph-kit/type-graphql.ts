import type { GraphQLSchema } from 'graphql';
import { Directive, Extensions, buildSchema } from 'type-graphql';
import type { BuildSchemaOptions } from 'type-graphql';
import { attachRules } from './code-first/attachRules';
import { printAuthzDirective } from './code-first/authzDirectiveNode';
import { authzExtensions } from './code-first/authzExtensions';
import type { AuthzOptions, AuthzExtensions } from './code-first/authzExtensions';
import { decoratorRules } from './code-first/decoratorRules';
import type { Class } from './code-first/decoratorRules';
import { schemaRules } from './code-first/schemaRules';
import { serveSubgraph } from './code-first/serveSubgraph';
import { subgraphTypeDefs } from './code-first/subgraphTypeDefs';
import type { CodeFirstSubgraphOptions } from './code-first/toAuthzSubgraphSchema';
import { typeGraphQLMetadata } from './code-first/typeGraphQLMetadata';

type Decorator = ClassDecorator & PropertyDecorator & MethodDecorator & ParameterDecorator;

const extensionsByMethod = new WeakMap<object, AuthzExtensions>();

/**
 * `@authz` for a type, a field, a resolver method or an argument.
 *
 * @example
 * export const Guard = AuthZ<keyof typeof rules>; // the compiler checks the names in `@Guard`
 */
export function AuthZ<Rule extends string = string>(args: AuthzOptions<NoInfer<Rule>>): Decorator {
  const directive = Directive(printAuthzDirective(args));
  return (target: object, key?: string | symbol, detail?: PropertyDescriptor | number) => {
    Reflect.apply(directive, undefined, [target, key, detail]);
    const method: unknown = typeof detail === 'object' ? detail?.value : undefined;
    if (typeof method !== 'function' || key === undefined) return;

    // TypeGraphQL drops a field resolver's directives but keeps its extensions, and the in-process
    // plugins see only the built schema. Stacked decorators share one value, as the last one wins.
    const extensions = authzExtensions(args);
    const shared = extensionsByMethod.get(method);
    if (shared) return void shared.authz.directives.push(...extensions.authz.directives);
    extensionsByMethod.set(method, extensions);
    Extensions(extensions)(target, key);
  };
}

/** TypeGraphQL's `buildSchema`, for a subgraph whose `_service.sdl` holds every declared rule. */
export async function buildAuthzSubgraph(
  buildOptions: BuildSchemaOptions,
  options: CodeFirstSubgraphOptions = {},
): Promise<GraphQLSchema> {
  // A subgraph of entities alone has no query yet. Apollo's build checks the schema instead.
  const schema = await buildSchema({ ...buildOptions, skipCheck: true });
  const document = subgraphTypeDefs(schema, options.header);
  const metadata = typeGraphQLMetadata(buildOptions.resolvers as readonly Class[]);
  const rules = [...decoratorRules(metadata, document), ...schemaRules(schema)];
  return serveSubgraph(schema, attachRules(document, rules, options), options.referenceResolvers);
}
