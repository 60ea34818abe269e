import { execute } from 'graphql';
import { authzExtensions } from '../../../../../subgraph-kit';
import {
  createRules,
  defineConfig,
  hasScope,
  isAuthenticated,
  ruleFactory,
  wrapExecuteFn,
  type JwtConfig,
} from '../../../index';
import { createCoprocessor } from '../../../server';
import { createTestGraph } from '../../../testing';

interface Context {
  user?: { sub: string; org: string };
}
declare const staffIssuer: JwtConfig, customerIssuer: JwtConfig;
const { postExecRule } = createRules<Context>();

// Every key together, with no annotation.
const config = defineConfig({
  supergraph: './supergraph.graphql',
  strict: true,
  rules: {
    IsSignedIn: isAuthenticated,
    HasScope: ruleFactory((scope: string) => hasScope(scope)),
    InMyOrg: postExecRule({ selectionSet: '{ orgId deletedAt }', nullable: ['deletedAt'] })(
      ({ user }, args, row) => row.orgId === user?.org && row.deletedAt === null,
    ),
  },
  baseline: { rules: ['IsSignedIn'] },
  attach: ({ type, field }) =>
    !field && 'orgId' in type.getFields() ? { rules: ['InMyOrg'] } : undefined,
  redactors: { Last4: (text) => `****${text.slice(-4)}` },
  onDeny: 'filter',
  dropEdges: true,
  hideDenied: true,
  jwt: [staffIssuer, customerIssuer],
  challengeAnonymous: true,
  forward: { 'x-user-id': 'sub', 'x-org-id': ({ claims }) => claims?.org },
});
createCoprocessor(config);
createTestGraph({ ...config, onDeny: 'mask' });

const rules = { In: isAuthenticated, HasScope: ruleFactory((scope: string) => hasScope(scope)) };

// The baseline.
defineConfig({
  rules,
  baseline: { rules: ['In', { HasScope: 'a' }], onDeny: 'mask', dryRun: true },
});
// @ts-expect-error -- misspelt
defineConfig({ rules, baseline: { rules: ['Inn'] } });
// @ts-expect-error -- misspelt, in a composite
defineConfig({ rules, baseline: { compositeRules: [{ or: ['In', 'Inn'] }] } });
// @ts-expect-error -- a misspelt factory
defineConfig({ rules, baseline: { rules: [{ HasScop: 'a' }] } });
// @ts-expect-error -- the wrong parameter
defineConfig({ rules, baseline: { rules: [{ HasScope: 1 }] } });
// @ts-expect-error -- not a factory
defineConfig({ rules, baseline: { rules: [{ In: 'a' }] } });
// @ts-expect-error -- no such outcome
defineConfig({ rules, baseline: { rules: ['In'], onDeny: 'skip' } });

// What attach returns.
defineConfig({ rules, attach: ({ coordinate }) => ({ rules: [{ HasScope: coordinate }] }) });
defineConfig({ rules, attach: ({ field }) => field && { rules: ['In'], onDeny: 'hide' } });
defineConfig({ rules, attach: ({ field }) => field?.name === 'id' && { public: true } });
defineConfig({
  rules,
  attach({ field }) {
    if (field?.name === 'phone') return { rules: ['In'], redact: 'Last4' };
    return field ? null : { deepCompositeRules: [{ not: { id: { HasScope: 'a' } } }] };
  },
});
// @ts-expect-error -- misspelt
defineConfig({ rules, attach: () => ({ rules: ['Inn'] }) });
// @ts-expect-error -- misspelt, in one branch
defineConfig({ rules, attach: ({ field }) => (field ? undefined : { rules: ['Inn'] }) });
// @ts-expect-error -- the wrong parameter
defineConfig({ rules, attach: () => ({ rules: [{ HasScope: 1 }] }) });
// @ts-expect-error -- no such outcome
defineConfig({ rules, attach: () => ({ rules: ['In'], onDeny: 'skip' }) });
// @ts-expect-error -- it has to answer at once
defineConfig({ rules, attach: async () => ({ rules: ['In' as const] }) });
// @ts-expect-error -- a type has no field
defineConfig({ rules, attach: ({ field }) => field.name === 'id' && { public: true } });

// Outcomes elsewhere.
defineConfig({ rules, authSchema: { P: { a: { __authz: { rules: ['In'], onDeny: 'hide' } } } } });
defineConfig({ rules, authSchema: { P: { __authz: { public: true } } } });
// @ts-expect-error -- no such outcome
defineConfig({ rules, authSchema: { P: { a: { __authz: { rules: ['In'], onDeny: 'skip' } } } } });
// @ts-expect-error -- a redaction needs a redactor's name
defineConfig({ rules, onDeny: 'redact' });
// @ts-expect-error -- it is for an attachment, and not for the whole graph
defineConfig({ rules, onDeny: 'hide' });
wrapExecuteFn(execute, { rules, baseline: { rules: ['In'] }, onDeny: 'mask' });
// @ts-expect-error -- no such outcome
wrapExecuteFn(execute, { rules, onDeny: 'skip' });
authzExtensions({ rules: ['In'], redact: 'Last4', dryRun: true, public: true });
// @ts-expect-error -- a redaction needs a redactor's name
authzExtensions({ rules: ['In'], onDeny: 'redact' });
