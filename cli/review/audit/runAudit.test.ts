import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { needs, supergraphText } from '../__tests__/graphs';
import { configText, project } from '../__tests__/project';

const MARKUP = `</script></td><img src=x onerror="document.title='run'"><b id='x'>&amp;`;
const quoted = JSON.stringify(MARKUP);

const { folder, run, json } = project({
  'authz.config.ts': configText(`A: hasClaim('a', 1), [${quoted}]: postExecRule()(() => true)`),
  'supergraph.graphql': supergraphText(`
    type Query { ${quoted} news: String "Staff only." payroll: Int ${needs('A')} }
    type Mutation { act: Int ${needs(quoted)} }`),
});

test('lists unguarded fields first, and fails on them only with --strict', () => {
  const { status, stdout } = run('audit');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Unguarded\..*\n {2}Query.news\n\nGuarded\./);
  expect(stdout).toContain('Query.payroll  A: @authz on Query.payroll');
  expect(json('audit', '--strict')).toMatchObject({
    status: 1,
    totals: { open: 1, public: 0, indirect: 0, guarded: 2 },
    warnings: [{ coordinate: 'Mutation.act' }],
  });
});

test('--strict passes when nothing is unguarded, and a dry run is pointed out', () => {
  const closed = project({
    'authz.config.ts': configText('A: allow', 'dryRun: true'),
    'supergraph.graphql': supergraphText(`type Query { a: Int ${needs('A')} }`),
  });
  expect(closed.json('audit', '--strict')).toMatchObject({
    status: 0,
    totals: { public: 1 },
    warnings: [{ coordinate: 'dryRun' }],
  });
});

const executablePath = process.env
  .PATH!.split(delimiter)
  .flatMap((path) => ['chromium', 'chromium-browser'].map((name) => join(path, name)))
  .find((file) => existsSync(file));

(executablePath || process.env.CI === 'true' ? describe : describe.skip)('in Chromium', () => {
  const url = pathToFileURL(join(folder, 'audit.html')).href;
  let browser: Browser;

  beforeAll(async () => {
    if (!executablePath) throw new Error('Chromium is not on PATH.');
    expect(run('audit', '--html', 'audit.html').stdout).toContain('Wrote audit.html.');
    const off = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'];
    const args = ['--no-first-run', ...off.map((feature) => `--disable-${feature}`)];
    browser = await chromium.launch({ executablePath, args });
  }, 90_000);
  afterAll(() => browser?.close());

  const shown = (page: Page) =>
    page.locator('[data-status] td:first-child code:visible').allInnerTexts();

  test('the page searches, filters by group and by rule, and loads nothing', async () => {
    const page = await browser.newPage();
    const events: string[] = [];
    page.on('request', (request) => events.push(request.url()));
    page.on('console', (message) => events.push(message.text()));
    page.on('pageerror', (error) => events.push(error.message));
    await page.goto(url);
    expect(await shown(page)).toEqual(['Query.news', 'Mutation.act', 'Query.payroll']);

    await page.getByRole('searchbox').fill('STAFF query');
    expect(await shown(page)).toEqual(['Query.payroll']);
    expect(await page.locator('output').innerText()).toBe('1 of 3');
    await page.getByRole('searchbox').fill('');
    await page.getByRole('button', { name: 'Unguarded' }).click();
    expect(await shown(page)).toEqual(['Query.news']);
    await page.getByRole('button', { name: 'A', exact: true }).click();
    expect(await shown(page)).toEqual(['Query.payroll']);
    expect(events).toEqual([url]);
  });

  test('a long group is folded, yet searched, printed and readable with no script', async () => {
    const fields = Array.from({ length: 310 }, (_, index) => `f${1000 + index}: Int`);
    const large = project({
      'authz.config.ts': configText('A: allow'),
      'supergraph.graphql': supergraphText(`type Query { ${fields.join(' ')} }`),
    });
    large.run('audit', '--html', 'audit.html');
    const [page, plain] = [
      await browser.newPage(),
      await browser.newPage({ javaScriptEnabled: false }),
    ];
    for (const each of [page, plain])
      await each.goto(pathToFileURL(join(large.folder, 'audit.html')).href);
    expect(await shown(plain)).toHaveLength(310);
    expect(await shown(page)).toHaveLength(300);
    await page.getByRole('searchbox').fill('f1309');
    expect(await shown(page)).toEqual(['Query.f1309']);
    await page.getByRole('searchbox').fill('');
    await page.emulateMedia({ media: 'print' });
    expect(await shown(page)).toHaveLength(310);
    await page.emulateMedia({ media: 'screen' });
    await page.getByRole('button', { name: 'Show all 310' }).click();
    expect(await shown(page)).toHaveLength(310);
  });

  test('schema text stays text, even with the content security policy off', async () => {
    const page = await browser.newPage({ bypassCSP: true });
    await page.goto(url);
    expect(await page.locator('.open small').innerText()).toBe(MARKUP);
    expect(await page.locator('.warnings').innerText()).toContain(MARKUP);
    await page.getByRole('button', { name: MARKUP }).click();
    expect(await page.getByRole('searchbox').inputValue()).toBe(`rule:${MARKUP}`);
    expect(await shown(page)).toEqual(['Mutation.act']);
    expect(await page.locator('img, #x').count()).toBe(0);
    expect(await page.title()).toBe('Authorization audit of supergraph.graphql');
  });
});
