import { createRequire } from 'node:module';

const load = createRequire(__filename);

interface OptionalPeers {
  '@apollo/composition': typeof import('@apollo/composition');
  '@apollo/gateway': typeof import('@apollo/gateway');
  '@apollo/server': typeof import('@apollo/server');
  '@apollo/server/plugin/disabled': typeof import('@apollo/server/plugin/disabled');
}

const INSTALL: Record<keyof OptionalPeers, string> = {
  '@apollo/composition': '@apollo/composition@2.14',
  '@apollo/gateway': '@apollo/gateway@2.14',
  '@apollo/server': '@apollo/server@5',
  '@apollo/server/plugin/disabled': '@apollo/server@5',
};

/** Loads an optional peer dependency, or says how to install it. */
export function requireOptional<Name extends keyof OptionalPeers>(name: Name): OptionalPeers[Name] {
  assertInstalled(name);
  return load(name) as OptionalPeers[Name];
}

/** Names everything that is missing at once, so that one install is enough. */
export function assertInstalled(...names: (keyof OptionalPeers)[]): void {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  throw new Error(
    `This needs ${missing.join(' and ')}, which supergraph-authz does not install by itself. ` +
      `Run: npm install ${missing.map((name) => INSTALL[name]).join(' ')}`,
  );
}

function isInstalled(name: string): boolean {
  try {
    load.resolve(name);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return false;
    throw error;
  }
}
