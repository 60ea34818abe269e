import { KeyObject } from 'node:crypto';
import { z } from 'zod';
import type { AuthzConfig, JwtConfig, Limits } from '../config';
import { callback, checkConfig, ENGINE_FIELDS } from '../configShape';
import type { Settings } from '../pipeline/StagePipeline';
import { DEFAULT_WORK } from '../support/Budget';

const MIB = 1024 * 1024;

/** None is below the router's default for the same thing. */
const DEFAULT_LIMITS: Limits = {
  bodyBytes: 32 * MIB,
  requestBytes: 4 * MIB,
  jsonDepth: 1200,
  jsonValues: 4_000_000,
  tokens: 15_000,
  depth: 500,
  batchSize: 100,
  work: DEFAULT_WORK,
  cacheBytes: 64 * MIB,
};

/** Half of the two seconds that the recommended router.yaml allows a stage. */
const DEFAULT_RULE_TIMEOUT_MS = 1000;

const ALGORITHMS = ['HS', 'RS', 'PS', 'ES'].flatMap((family) =>
  [256, 384, 512].map((bits) => `${family}${bits}`),
);

const text = z.string().min(1);
const count = z.int().positive();
const httpUrl = z.url({ protocol: /^https?$/ });
const oneOrMany = z.union([text, z.array(text).min(1)]);
const bytes = z.custom<Buffer>((value) => Buffer.isBuffer(value));

const SHAPE = z.strictObject({
  ...ENGINE_FIELDS,
  supergraph: text.optional(),
  supergraphSdl: text.optional(),
  supergraphFromRouter: z.boolean().optional(),
  jwt: z
    .strictObject({
      secret: z.union([z.string(), bytes]).optional(),
      publicKey: z
        .union([z.string(), bytes, z.custom((key) => key instanceof KeyObject)])
        .optional(),
      jwksUri: httpUrl.optional(),
      algorithms: z.array(z.enum(ALGORITHMS), "List the accepted ones, such as ['RS256'].").min(1),
      issuer: oneOrMany.optional(),
      audience: oneOrMany.optional(),
      clockTolerance: z.number().nonnegative().optional(),
      header: text.optional(),
      cookie: text.optional(),
      jwksCacheSeconds: z.number().positive().optional(),
      jwksRequestsPerMinute: count.optional(),
    })
    .optional(),
  routerClaims: z.boolean().optional(),
  authenticate: callback.optional(),
  context: callback.optional(),
  contextHeaders: z.array(text).optional(),
  routerUrl: httpUrl.optional(),
  persistedQueries: z
    .strictObject({ manifest: text, requireId: z.boolean().optional() })
    .optional(),
  subscriptionsOutliveTokens: z.boolean().optional(),
  limits: z.partialRecord(z.enum(Object.keys(DEFAULT_LIMITS)), count).optional(),
  responseAlarm: z
    .strictObject({
      checks: count.optional(),
      seconds: z.number().positive().max(86_400).optional(),
    })
    .optional(),
  logLevel: z.enum(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']).optional(),
  logDestination: z.looseObject({}).optional(),
});

/** Checks a config and fills in its defaults. Throws an error that names each wrong key. */
export function readSettings(config: AuthzConfig): Settings {
  checkConfig(SHAPE, config, () => [...sourceProblems(config), ...identityProblems(config)]);
  return {
    ...config,
    limits: { ...DEFAULT_LIMITS, ...config.limits },
    ruleTimeoutMs: config.ruleTimeoutMs ?? DEFAULT_RULE_TIMEOUT_MS,
    contextHeaders: config.contextHeaders?.map((name) => name.toLowerCase()) ?? [],
  };
}

function* sourceProblems(config: AuthzConfig): Generator<string> {
  const { supergraph, supergraphSdl, supergraphFromRouter } = config;
  if (supergraph && supergraphSdl) yield 'supergraph: Give it or supergraphSdl, not both.';
  if (!supergraph && !supergraphSdl && !supergraphFromRouter) {
    yield "supergraph: Give the supergraph's path, or set supergraphSdl or supergraphFromRouter.";
  }
}

function* identityProblems({
  jwt,
  authenticate,
  contextHeaders = [],
}: AuthzConfig): Generator<string> {
  if (jwt && authenticate) yield 'authenticate: Give it or jwt, not both.';
  if (jwt) yield* keyProblems(jwt);
  const credentials = [
    'authorization',
    'proxy-authorization',
    'cookie',
    jwt?.header?.toLowerCase(),
  ];
  for (const name of contextHeaders) {
    if (!credentials.includes(name.toLowerCase())) continue;
    yield (
      `contextHeaders: "${name}" holds a credential, which must not travel in the router's ` +
      'context. Read it in authenticate, and return what the rules need as claims.'
    );
  }
}

function* keyProblems(jwt: JwtConfig): Generator<string> {
  const { secret, publicKey, jwksUri, algorithms } = jwt;
  const given = [secret?.length, publicKey, jwksUri].filter(Boolean).length;
  if (given !== 1) {
    const unset = given === 0 && ['secret', 'publicKey', 'jwksUri'].find((key) => key in jwt);
    yield unset
      ? `jwt.${unset}: It is empty. If it comes from an environment variable, set that.`
      : 'jwt: Give exactly one of secret, publicKey and jwksUri.';
    return;
  }
  const isSecret = Boolean(secret?.length);
  for (const algorithm of algorithms) {
    if (algorithm.startsWith('HS') === isSecret) continue;
    yield `jwt.algorithms: ${algorithm} needs ${isSecret ? 'publicKey or jwksUri' : 'a secret'}.`;
  }
  if (isSecret && String(secret).includes('-----BEGIN')) {
    yield 'jwt.secret: This is a PEM key. As a secret it would let anyone sign. Use publicKey.';
  }
}
