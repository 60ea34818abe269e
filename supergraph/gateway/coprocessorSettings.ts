import { z } from 'zod';
import { isPostableUrl, type postJson } from '../runtime/postJson';
import { conditionShape } from './condition';
import { duration, flag, section } from './settings';

const url = z.string().refine(isPostableUrl, 'expected an http://, https:// or unix:/// URL');

const context = z.union(
  [z.literal([false, 'all']), z.strictObject({ selective: z.array(z.string()) })],
  'write `all` or `selective`; `true` and `deprecated` mean the key names of Router 1.x',
);

const common = {
  url,
  condition: conditionShape,
  context,
  body: flag,
  headers: flag,
  sdl: flag,
};

export const coprocessorShape = section({
  url,
  timeout: duration.default(1000),
  response_validation: flag.default(true),
  router: section({
    request: section({ ...common, method: flag, path: flag }).partial(),
  })
    .partial()
    .default({}),
  supergraph: section({
    request: section({ ...common, method: flag }).partial(),
    response: section({ ...common, status_code: flag }).partial(),
  })
    .partial()
    .default({}),
});

export type CoprocessorSettings = z.infer<typeof coprocessorShape> & {
  /** Carries the calls in place of HTTP. No router.yaml can set it. */
  readonly post?: typeof postJson;
};

export type StageSettings = Partial<{
  [Key in keyof typeof common]: z.infer<(typeof common)[Key]>;
}>;
