import { composeServices } from '@apollo/composition';
import {
  buildSchema,
  defaultFieldResolver,
  graphql,
  isObjectType,
  type GraphQLSchema,
} from 'graphql';
import { sign } from 'jsonwebtoken';
import type { AuthzConfig } from 'supergraph-authz';
import { buildAuthzSubgraphSchema, withAuthzTypeDefs } from 'supergraph-authz/subgraph-kit';
import { serveJson } from '../../../../supergraph/__tests__/serveJson';
import { AUTHZ_DEFINITION } from '../supergraphOf';
import type { Graph } from './Host';

const SECRET = 'conformance-secret';

const FEDERATION = `extend schema @link(
  url: "https://specs.apollo.dev/federation/v2.9"
  import: ["@key", "@external", "@requires", "@shareable", "@inaccessible", "@interfaceObject", "@policy"]
)`;

export function coprocessorConfig({ config, logs }: Graph, supergraphSdl: string): AuthzConfig {
  return {
    ...config!,
    supergraphSdl,
    jwt: { secret: SECRET, algorithms: ['HS256'] },
    logLevel: 'info',
    logDestination: { write: (line) => logs.push(JSON.parse(line)) },
  };
}

export function pluginConfig({ config, logs }: Graph) {
  const log = ({ err, ...record }: any, msg: string) =>
    logs.push({ ...record, ...(err && { err: { message: err.message } }), msg });
  return { ...config!, logger: { info: log, error: log } };
}

export function plainSchema(graph: Graph) {
  return addResolvers(buildSchema(AUTHZ_DEFINITION + graph.typeDefs), graph);
}

/** Serves the graph as real subgraphs, and composes them. */
export async function federate(graph: Graph): Promise<string> {
  const subgraphs = Object.entries({ main: graph.typeDefs, ...graph.subgraphs });
  const services = subgraphs.map(async ([name, sdl]) => {
    const typeDefs = withAuthzTypeDefs(FEDERATION + sdl);
    const schema = addResolvers(buildAuthzSubgraphSchema(typeDefs), graph);
    const entities = schema.getQueryType()!.getFields()._entities;
    if (entities) {
      entities.resolve = (_, { representations }) =>
        representations.map(async (given: any) => {
          const found = graph.entities?.[name] ? graph.entities[name](given) : given;
          return found && { ...given, ...found };
        });
    }
    const { url } = await serveJson(({ body, response }) => {
      if (graph.down?.includes(name)) return ((response.statusCode = 503), 'Down for repairs');
      return graphql({ schema, source: body.query, variableValues: body.variables });
    });
    return { name, url, typeDefs };
  });
  const { errors, supergraphSdl } = composeServices(await Promise.all(services));
  if (errors) throw errors[0];
  return supergraphSdl;
}

function addResolvers(schema: GraphQLSchema, { root, fetched }: Graph) {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || type.name.startsWith('_')) continue;
    const isRoot = type === schema.getQueryType() || type === schema.getMutationType();
    for (const field of Object.values(type.getFields())) {
      field.resolve = (source, ...rest) => {
        fetched.push(`${type.name}.${field.name}`);
        return defaultFieldResolver(isRoot ? root : source, ...rest);
      };
    }
  }
  return schema;
}

export function headersFor(user?: object): Record<string, string> {
  return user ? { authorization: `Bearer ${sign(user, SECRET, { noTimestamp: true })}` } : {};
}
