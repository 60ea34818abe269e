import { ApolloServer } from '@apollo/server';
import { envelop } from '@envelop/core';
import { execute, subscribe, type GraphQLSchema } from 'graphql';
import { createYoga } from 'graphql-yoga';
import {
  defineConfig,
  not,
  or,
  OrRule,
  PostExecutionRule,
  postExecRule,
  preExecRule,
  UnauthorizedError,
  wrapExecuteFn,
  type AuthSchema,
  type IAuthConfig,
} from '../../../index';
import { authZApolloPlugin, authZEnvelopPlugin } from '../../../plugins';

interface Context {
  user?: { id: string };
}

class IsAuthor extends PostExecutionRule {
  error = new UnauthorizedError('Only its author');
  selectionSet = '{ author { id } }';
  execute({ user }: Context, _args: unknown, post: { author: { id: string } }) {
    if (post.author.id !== user?.id) throw this.error;
  }
}
const IsEditor = preExecRule({ error: 'Editors only' })(
  (context, args) => context.user?.id === args.id,
);
const IsLive = postExecRule({ selectionSet: '{ live }' })((_: Context, __, post) => post.live);
class CanEdit extends OrRule {
  getRules() {
    return [IsEditor, IsAuthor];
  }
}
const rules = { IsAuthor, IsEditor, CanEdit, Mixed: or([IsLive], not(IsEditor)) };

const known: IAuthConfig<typeof rules> = { rules: ['CanEdit'], compositeRules: [{ not: 'Mixed' }] };
// @ts-expect-error -- there is no such rule
export const unknown: IAuthConfig<typeof rules> = { rules: ['CanEdt'] };
const authSchema: AuthSchema = {
  Post: { __authz: known, title: { __authz: { rules: ['IsAuthor'] } } },
};

declare const schema: GraphQLSchema;
export const config = defineConfig({ supergraph: 'file', rules, authSchema });
export const guarded: typeof execute = wrapExecuteFn(execute, { rules, authSchema });
export const events = wrapExecuteFn(subscribe, { rules });
new ApolloServer<Context>({ schema, plugins: [authZApolloPlugin({ rules })] });
createYoga({ schema, plugins: [authZEnvelopPlugin({ rules })] });
envelop({ plugins: [authZEnvelopPlugin({ rules })] });
