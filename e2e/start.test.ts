import { once } from 'node:events';
import { connect } from 'node:net';
import { freePorts } from '../supergraph/__tests__/freePorts';
import { serveJson } from '../supergraph/__tests__/serveJson';
import { PATIENT, launch } from './__tests__/launch';

const VARIABLES = ['PORT', 'COPROCESSOR_PORT', 'USERS_PORT', 'POSTS_PORT', 'COMMENTS_PORT'];

async function npmStart(overrides = {}) {
  const ports = await freePorts(VARIABLES.length);
  const env = {
    ...Object.fromEntries(VARIABLES.map((name, i) => [name, String(ports[i])])),
    ...PATIENT,
    npm_config_update_notifier: 'false',
    ...overrides,
  };
  // In a process group of its own, as a terminal runs it.
  return { ports, ...launch('npm', ['start'], { env, detached: true }) };
}

async function expectClosed(ports: number[]) {
  for (const port of ports) {
    await expect(once(connect(port, '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
  }
}

test('npm start prints requests that do what they say, and stops on Ctrl-C', async () => {
  const { ports, child, printed, exited } = await npmStart();
  const output = await printed('Press Ctrl-C');
  expect(output).toContain(`running at http://127.0.0.1:${ports[0]}/`);

  const samples = [...output.matchAll(/^# (\w+): (.*)\n(curl(?:.*\\\n)*.*)/gm)];
  expect(new Set(samples.map(([, caller]) => caller))).toEqual(
    new Set(['Anonymous', 'Author', 'Admin']),
  );
  for (const [, , claim, command] of samples) {
    const { stdout } = await launch('sh', ['-c', command!], { env: { no_proxy: '127.0.0.1' } })
      .exited;
    expect(JSON.parse(stdout)).toEqual(
      claim!.includes('denied')
        ? {
            errors: [
              expect.objectContaining({
                extensions: expect.objectContaining({ code: 'FORBIDDEN' }),
              }),
            ],
          }
        : { data: expect.any(Object) },
    );
  }

  await printed('denied: Mutation.renamePost by OwnsPost for "admin" -> request rejected\n');
  expect(await printed('denied: Post by IsPublishedOrOwn')).not.toContain('"msg"');

  process.kill(-child.pid!, 'SIGINT');
  expect((await exited).stderr).toBe('');
  await expectClosed(ports);
});

test.each(['PORT', 'COPROCESSOR_PORT', 'POSTS_PORT'])(
  'npm start says so when %s is taken, and leaves nothing running',
  async (variable) => {
    const { port } = new URL((await serveJson(() => ({}))).url);
    const { ports, exited } = await npmStart({ [variable]: port });
    const { code, stderr } = await exited;
    expect(code).toBe(1);
    expect(stderr).toContain(port);
    expect(stderr).toContain(variable);
    await expectClosed(ports);
  },
);
