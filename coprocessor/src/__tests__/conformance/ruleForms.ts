import {
  and,
  AndRule,
  not,
  NotRule,
  or,
  OrRule,
  PostExecutionRule,
  postExecRule,
  PreExecutionRule,
  preExecRule,
  UnauthorizedError,
} from 'supergraph-authz';
import type { HostFactory } from './Host';
import { alice, crashed, fail, rejected, rejectedAfter, useGraph } from './useGraph';

const flag = (name: string) =>
  preExecRule({ error: `no ${name}`, notError: new UnauthorizedError(`has ${name}`) })((ctx) =>
    ctx.user?.flags.includes(name),
  );
const postFlag = (name: string) =>
  postExecRule({ error: `no ${name}`, notError: `has ${name}` })(async (ctx) =>
    ctx.user.flags.includes(name),
  );
const [A, B, C, P] = [flag('A'), flag('B'), flag('C'), postFlag('P')];
const Crash = preExecRule()(fail('database password is hunter2'));
const withFlags = (flags: string) => ({ flags });

/** One field for each rule, named after it and guarded by it. */
export function useRules(createHost: HostFactory, rules: any, config = {}) {
  const names = Object.keys(rules);
  const fields = names.map((name) => `${name}(x: String): Int @authz(rules: [${name}])`);
  const root = Object.fromEntries(names.map((name) => [name, 1]));
  return useGraph(createHost, `type Query { ${fields.join('\n')} }`, root, { rules, ...config });
}

export function ruleForms(createHost: HostFactory) {
  describe('the function form', () => {
    const results: any = {
      true: true,
      one: 1,
      object: {},
      false: false,
      zero: 0,
      null: null,
      empty: '',
    };
    const rules = {
      Returns: preExecRule()((_, { x }) => results[x]),
      Resolves: preExecRule({ error: 'later' })(async (_, { x }) => results[x]),
      PostReturns: postExecRule()((_, { x }) => results[x]),
      Throws: preExecRule()((_, { x }) => {
        if (x) throw new UnauthorizedError(x);
      }),
    };
    const { ask } = useRules(createHost, rules);
    const lenient = useRules(createHost, rules, { allowVoidRules: true });

    it.each(['true', 'one', 'object'])('passes on %s', async (x) => {
      expect(
        await ask(`{ Returns(x: "${x}") Resolves(x: "${x}") PostReturns(x: "${x}") }`),
      ).toEqual({
        data: { Returns: 1, Resolves: 1, PostReturns: 1 },
      });
    });

    it.each(['false', 'zero', 'null', 'empty', 'undefined'])('denies on %s', async (x) => {
      expect(await ask(`{ Returns(x: "${x}") }`)).toEqual(rejected());
      expect(await ask(`{ Resolves(x: "${x}") }`)).toEqual(rejected('later'));
      expect(await ask(`{ PostReturns(x: "${x}") }`)).toEqual(rejectedAfter());
    });

    it('lets only undefined pass besides, under allowVoidRules', async () => {
      expect(await ask('{ Throws }')).toEqual(rejected());
      expect(await lenient.ask('{ Throws }')).toEqual({ data: { Throws: 1 } });
      expect(await lenient.ask('{ Throws(x: "mine") }')).toEqual(rejected('mine'));
      expect(await lenient.ask('{ Returns(x: "null") }')).toEqual(rejected());
    });
  });

  describe('the class form', () => {
    class Pre extends PreExecutionRule {
      error = new UnauthorizedError('pre');
      notError = new UnauthorizedError('not pre');
      private used = false;
      execute(_: unknown, { x }: any) {
        if (this.used || this.config.fieldArgs.x !== x) throw new Error('The instance is shared');
        this.used = true;
        if (x === 'throw') throw this.error;
        return x === 'false' ? false : undefined;
      }
    }
    class Post extends PostExecutionRule {
      error = new UnauthorizedError('post');
      selectionSet = '{ Pre }';
      async execute(_: unknown, { x }: any, value: any, parent: any) {
        if (x || value !== 1 || parent.Pre !== 1) throw this.error;
      }
    }
    const { ask } = useRules(createHost, {
      Pre,
      Post,
      NotPre: not(Pre),
      All: class extends AndRule {
        getRules = () => [A, B];
      },
      Any: class extends OrRule {
        error = new UnauthorizedError('neither');
        getRules = () => [A, B];
      },
      None: class extends NotRule {
        getRules = () => [A, B];
      },
    });

    it('passes unless execute throws its error or returns false', async () => {
      expect(await ask('{ Pre Post }')).toEqual({ data: { Pre: 1, Post: 1 } });
      expect(await ask('{ Pre(x: "throw") }')).toEqual(rejected('pre'));
      expect(await ask('{ Pre(x: "false") }')).toEqual(rejected('pre'));
      expect(await ask('{ Post(x: "no") }')).toEqual(rejectedAfter('post'));
      expect(await ask('{ NotPre }')).toEqual(rejected('not pre'));
    });

    it('composes by getRules', async () => {
      expect(await ask('{ All Any }', withFlags('AB'))).toEqual({ data: { All: 1, Any: 1 } });
      expect(await ask('{ All }', withFlags('A'))).toEqual(rejected('no B'));
      expect(await ask('{ Any }', withFlags(''))).toEqual(rejected('neither'));
      expect(await ask('{ None }', withFlags(''))).toEqual({ data: { None: 1 } });
      expect(await ask('{ None }', withFlags('B'))).toEqual(rejected('has B'));
    });
  });

  describe('composition', () => {
    const truth: Record<string, [any, (has: any) => boolean]> = {
      And: [and([A, P]), ({ A, P }) => A && P],
      Or: [or(P, A), ({ A, P }) => A || P],
      Not: [not([A, P]), ({ A, P }) => !A && !P],
      Deep: [
        or(and(A, not(P)), not(or(B, and(P, not(A))))),
        ({ A, B, P }) => (A && !P) || !(B || (P && !A)),
      ],
    };
    const rules = Object.fromEntries(Object.entries(truth).map(([name, [rule]]) => [name, rule]));
    const { ask, fetched, logs } = useRules(createHost, {
      ...rules,
      Settled: or(postExecRule()(fail('ran')), A),
      OrCrash: or(Crash, A),
      NotCrash: not(Crash),
      PostCrash: or(
        postExecRule()(() => Promise.reject(new Error('hunter2'))),
        P,
      ),
      Guarded: and(A, Crash),
    });

    it.each(Object.keys(truth))('%s is plain boolean logic over both phases', async (name) => {
      for (const flags of ['', 'A', 'B', 'P', 'AB', 'AP', 'BP', 'ABP']) {
        const has = Object.fromEntries([...'ABP'].map((each) => [each, flags.includes(each)]));
        const { data } = await ask(`{ ${name} }`, withFlags(flags));
        expect([flags, data]).toEqual([flags, truth[name][1](has) ? { [name]: 1 } : undefined]);
      }
    });

    it('settles before execution what the pre-exec rules settle', async () => {
      expect(await ask('{ And }', withFlags('P'))).toEqual(rejected('no A'));
      expect(fetched).toEqual([]);
      expect(await ask('{ Settled }', withFlags('A'))).toEqual({ data: { Settled: 1 } });
    });

    it('stops at the operand that settles the result', async () => {
      expect(await ask('{ Guarded }', withFlags(''))).toEqual(rejected('no A'));
      expect(await ask('{ Guarded }', withFlags('A'))).toEqual(crashed());
    });

    it('fails the request on any other throw, and tells only the log why', async () => {
      expect(await ask('{ OrCrash }', withFlags('A'))).toEqual(crashed());
      expect(await ask('{ NotCrash }', withFlags(''))).toEqual(crashed());
      expect(await ask('{ PostCrash }', withFlags('P'))).toEqual(crashed(true));
      expect(JSON.stringify(logs)).toContain('hunter2');
    });
  });

  describe('composition in the directive', () => {
    const { ask } = useGraph(
      createHost,
      `type Query {
        list: Int @authz(rules: [A, "B"])
        siblings: Int @authz(compositeRules: [{ or: [A, B], not: [C] }])
        items: Int @authz(compositeRules: [{ and: [A] }, { not: C }])
        deep: Int @authz(deepCompositeRules: [{ or: [{ and: [{ id: A }, { id: B }] }, { not: { id: C } }] }])
        three: Int @authz(rules: [A], compositeRules: [{ or: [B] }], deepCompositeRules: [{ id: C }])
        repeated: Int @authz(rules: [A]) @authz(rules: [B])
        both: Int @authz(rules: [A])
      }`,
      { list: 1, siblings: 1, items: 1, deep: 1, three: 1, repeated: 1, both: 1 },
      { rules: { A, B, C }, authSchema: { Query: { both: { __authz: { rules: ['B'] } } } } },
    );

    it.each([
      ['list', ['AB', 'ABC']],
      ['siblings', ['A', 'B', 'AB']],
      ['items', ['A', 'AB']],
      ['deep', ['', 'A', 'B', 'AB', 'ABC']],
      ['three', ['ABC']],
      ['repeated', ['AB', 'ABC']],
      ['both', ['AB', 'ABC']],
    ])('%s admits exactly %j', async (field, expected) => {
      const admitted = [];
      for (const flags of ['', 'A', 'B', 'C', 'AB', 'AC', 'BC', 'ABC']) {
        if ((await ask(`{ ${field} }`, withFlags(flags))).data) admitted.push(flags);
      }
      expect(admitted).toEqual(expected);
    });
  });

  describe('rules of a second copy of the package', () => {
    let copy: any;
    jest.isolateModules(() => (copy = jest.requireActual('../../index')));
    const Foreign = copy.preExecRule()((ctx: any) => {
      if (!ctx.user) throw new copy.UnauthorizedError('foreign');
      return true;
    });
    const { ask } = useRules(createHost, { Mixed: copy.and(or(Foreign)) });

    it('are recognised, and so are its errors', async () => {
      expect(copy.PreExecutionRule).not.toBe(PreExecutionRule);
      expect(await ask('{ Mixed }')).toEqual(rejected('foreign'));
      expect(await ask('{ Mixed }', alice)).toEqual({ data: { Mixed: 1 } });
    });
  });

  describe('wording and time limits', () => {
    const { raw, logs } = useRules(
      createHost,
      { A, Crash, Hangs: preExecRule()(() => new Promise(() => {})) },
      {
        denyStatus: 404,
        ruleTimeoutMs: 50,
        processError(error: any) {
          if (!(error instanceof UnauthorizedError)) throw error;
          throw Object.assign(new Error(`Sorry: ${error.message}`), { extensions: { help: '/x' } });
        },
      },
    );
    const internal = [
      { message: 'Internal server error', extensions: { code: 'INTERNAL_SERVER_ERROR' } },
    ];

    it('follows processError and denyStatus', async () => {
      const { status = 404, body } = await raw('{ A }');
      expect(status).toBe(404);
      expect(body).toEqual({
        errors: [{ message: 'Sorry: no A', extensions: { code: 'FORBIDDEN', help: '/x' } }],
      });
    });

    it('shows nothing of a crash that processError rethrows', async () => {
      expect((await raw('{ Crash }')).body).toEqual({ errors: internal });
    });

    it('fails a rule that never answers, and names it in the log', async () => {
      expect((await raw('{ Hangs }')).body).toEqual({ errors: internal });
      expect(logs[0].err.message).toContain('Hangs failed: No answer within 50 ms');
    });
  });
}
