import {
  allow,
  and,
  deny,
  hasClaim,
  not,
  or,
  OrRule,
  PostExecutionRule,
  postExecRule,
  PreExecutionRule,
  preExecRule,
  UnauthenticatedError,
  UnauthorizedError,
} from 'supergraph-authz';
import type { HostFactory } from './Host';
import { useRules } from './ruleForms';
import { admin, alice, crashed, rejected, rejectedAfter } from './useGraph';

/** What results mean with or without `strict`, and how a denial is reported. */
export function verdicts(createHost: HostFactory) {
  describe('results that are not a pass', () => {
    const results: any = { null: null, zero: 0, empty: '', true: true };
    const Errs = preExecRule()(async (_, { x }) =>
      x ? new UnauthorizedError(x) : new Error('no'),
    );
    class Falsy extends PreExecutionRule {
      execute = (_: unknown, { x }: any) => results[x];
    }
    const { ask } = useRules(createHost, { Errs, NotErrs: not(Errs), Falsy });

    it('counts a returned error as thrown', async () => {
      expect(await ask('{ Errs }')).toEqual(crashed());
      expect(await ask('{ NotErrs }')).toEqual(crashed());
      expect(await ask('{ Errs(x: "mine") }')).toEqual(rejected('mine'));
      expect(await ask('{ NotErrs(x: "mine") }')).toEqual({ data: { NotErrs: 1 } });
    });

    it('lets a class deny by anything falsy but undefined', async () => {
      for (const x of ['null', 'zero', 'empty']) {
        expect(await ask(`{ Falsy(x: "${x}") }`)).toEqual(rejected());
      }
      expect(await ask('{ Falsy a: Falsy(x: "true") }')).toEqual({ data: { Falsy: 1, a: 1 } });
    });
  });

  describe('classes written for graphql-authz', () => {
    class Inner extends PreExecutionRule {
      error = new UnauthorizedError('inner');
      async execute({ user }: any) {
        return user.role === 'admin';
      }
    }
    const delegateTo = (Other: any) =>
      class extends PreExecutionRule {
        async execute(context: unknown, args: unknown) {
          await Promise.resolve();
          await new Other(this.config).execute(context, args);
          return true;
        }
      };
    class Varies extends PostExecutionRule {
      selectionSet = this.config.fieldArgs.x ? '{ ToClass }' : '{ __typename }';
      execute = () => true;
    }
    class Late extends OrRule {
      getRules = () => [preExecRule()(() => !this.config.fieldArgs.x)];
    }
    const { ask, logs } = useRules(createHost, {
      ToClass: delegateTo(Inner),
      ToFunction: delegateTo(hasClaim('role', 'admin')),
      Varies,
      Late,
    });

    it('throws the denial of a rule that another runs by hand', async () => {
      expect(await ask('{ ToClass }', alice)).toEqual(rejected('inner'));
      expect(await ask('{ ToFunction }', alice)).toEqual(rejected());
      expect((await ask('{ ToClass ToFunction }', admin)).errors).toBeUndefined();
      expect(await new Inner().execute({ user: alice })).toBe(false);
    });

    it('fails what was compiled for other arguments', async () => {
      expect(await ask('{ Varies }')).toEqual({ data: { Varies: 1 } });
      expect(await ask('{ Varies(x: "a") }')).toEqual(crashed(true));
      expect(logs[0].err.message).toContain('Its selectionSet depends on the request');
      expect(await ask('{ Late(x: "a") }')).toEqual(crashed());
      expect(logs[0].err.message).toContain('Late reads this.config.fieldArgs');
    });
  });

  describe('UnauthenticatedError', () => {
    const Throws = preExecRule()(({ user }) => {
      if (!user) throw new UnauthenticatedError('Sign in');
      return true;
    });
    const rules = {
      Throws,
      Returns: postExecRule()(async ({ user }) => !!user || new UnauthenticatedError('Sign in')),
      Not: not(Throws),
      Second: or(deny, Throws),
      AfterPost: or(
        postExecRule()(() => false),
        Throws,
      ),
      Worded: class extends OrRule {
        error = new UnauthorizedError('mine');
        getRules = () => [Throws, deny];
      },
      Rescued: or(Throws, allow),
    };
    const { raw, ask, logs } = useRules(createHost, rules);
    const masking = useRules(createHost, rules, { onDeny: 'mask' });
    const challenge = { message: 'Sign in', extensions: { code: 'UNAUTHENTICATED' } };

    it.each(['Throws', 'Returns', 'Not', 'Second', 'AfterPost', 'Worded'])(
      'is the denial of %s',
      async (name) => {
        const { status = 401, body } = await raw(`{ ${name} }`);
        expect([status, body]).toMatchObject([401, { errors: [challenge] }]);
        expect(logs).toMatchObject([{ msg: 'denied', attached: name }]);
        expect((await masking.raw(`{ ${name} Rescued }`)).body).toMatchObject({
          data: { [name]: null, Rescued: 1 },
          errors: [{ ...challenge, path: [name] }],
        });
      },
    );

    it('leaves a caller who is signed in alone', async () => {
      expect((await ask('{ Throws Returns Second AfterPost }', alice)).errors).toBeUndefined();
    });
  });

  describe('the record of a denial', () => {
    const IsStaff = hasClaim('staff', true);
    const { ask, logs } = useRules(createHost, {
      IsStaff,
      InMyTenant: or(
        IsStaff,
        postExecRule()(() => false),
      ),
      IsAdmin: and(allow, hasClaim('role', 'admin')),
      NotBanned: not(hasClaim(['realm', 'roles'], 'banned')),
    });

    it('names what the schema attached, and spells out a ready rule', async () => {
      expect(await ask('{ InMyTenant }', alice)).toEqual(rejectedAfter());
      expect(logs).toMatchObject([{ rule: 'IsStaff', attached: 'InMyTenant' }]);
      await ask('{ IsAdmin }', alice);
      expect(logs).toMatchObject([{ rule: 'hasClaim(role, admin)', attached: 'IsAdmin' }]);
      expect(await ask('{ NotBanned }', { realm: { roles: ['banned'] } })).toEqual(rejected());
      expect(logs).toMatchObject([{ rule: 'not(hasClaim([realm, roles], banned))' }]);
      expect((await ask('{ NotBanned }', { realm: { roles: [] } })).errors).toBeUndefined();
    });
  });
}
