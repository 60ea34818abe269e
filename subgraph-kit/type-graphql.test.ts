/* eslint-disable @typescript-eslint/no-unused-vars -- a parameter here only declares an argument */
import 'reflect-metadata';
import { assertObjectType } from 'graphql';
import {
  Arg,
  Args,
  ArgsType,
  Ctx,
  Directive,
  Extensions,
  Field,
  FieldResolver,
  InputType,
  InterfaceType,
  Mutation,
  ObjectType,
  Query,
  Resolver,
  buildSchema,
  getMetadataStorage,
} from 'type-graphql';
import { composedRules, guardedBy, servedSdl } from './__tests__/compose';
import { authzExtensions } from './index';
import { AuthZ, buildAuthzSubgraph } from './type-graphql';

afterEach(() => getMetadataStorage().clear());

const Guard = (rule: string) => AuthZ({ rules: [rule] });
const ByDirective = (rule: string) => Directive(`@authz(rules: [${rule}])`);

describe.each<[string, (rule: string) => any]>([
  ['@AuthZ', Guard],
  ['@Directive', ByDirective],
  ['@Extensions', (rule) => Extensions(authzExtensions({ rules: [rule] }))],
])('%s', (_name, By) => {
  test('reaches the supergraph from every place that can be guarded', async () => {
    @InterfaceType()
    @By('Interface')
    class Node {
      @Field() @By('Id') id!: string;
    }
    @ObjectType({ implements: Node })
    @By('A')
    @By('B')
    class Post {
      @Field({ name: 'heading' }) @By('Field') title!: string;
    }
    @InputType()
    class Draft {
      @Field() @By('Input') title!: string;
    }
    @ArgsType()
    class Page {
      @Field() @By('Arg') after!: string;
    }
    @Resolver(() => Post)
    class Posts {
      @Query(() => Post) @By('Query') post(@Args() _page: Page) {}
      @Mutation(() => Post, { name: 'publish' }) @By('Mutation') save(@Arg('it') _it: Draft) {}
      @FieldResolver(() => String) @By('Resolved') stats() {}
    }

    expect(composedRules(await buildAuthzSubgraph({ resolvers: [Posts] }))).toEqual({
      Node: guardedBy('Interface'),
      'Node.id': guardedBy('Id'),
      Post: guardedBy('A', 'B'),
      'Post.id': guardedBy('Id'),
      'Post.heading': guardedBy('Field'),
      'Post.stats': guardedBy('Resolved'),
      'Draft.title': guardedBy('Input'),
      'Query.post': guardedBy('Query'),
      'Query.post(after:)': guardedBy('Arg'),
      'Mutation.publish': guardedBy('Mutation'),
    });
  });

  test('holds on the resolver of a field that the type declares', async () => {
    @ObjectType()
    class User {
      @Field() @Directive('@tag(name: "pii")') @By('OnField') email!: string;
      @Field({ name: 'mobile' }) phone!: string;
    }
    @Resolver(() => User)
    class Users {
      @Query(() => User) me() {}
      @FieldResolver() @By('OnResolver') email() {}
      @FieldResolver(() => String) @By('OnResolver') phone() {}
    }

    const schema = await buildAuthzSubgraph({ resolvers: [Users] });
    expect(servedSdl(schema)).toContain('@tag(name: "pii")');
    expect(composedRules(schema)).toEqual({
      'User.email': guardedBy('OnField', 'OnResolver'),
      'User.mobile': guardedBy('OnResolver'),
      'User.phone': guardedBy('OnResolver'),
    });
  });

  test('is inherited, also by what overrides a member', async () => {
    @ObjectType()
    @By('Type')
    class Account {
      @Field() @By('Field') email!: string;
      @Field() name!: string;
    }
    @ObjectType()
    class Admin extends Account {
      @Field({ nullable: true }) override email: string = '';
      @By('Added') override name: string = '';
    }
    @Resolver()
    class Base {
      @Query(() => Admin) @By('Method') admin() {}
    }
    @Resolver()
    class Admins extends Base {
      @Query(() => Admin) override admin() {}
    }

    expect(composedRules(await buildAuthzSubgraph({ resolvers: [Admins] }))).toEqual({
      Admin: guardedBy('Type'),
      'Admin.email': guardedBy('Field'),
      'Admin.name': guardedBy('Added'),
      'Query.admin': guardedBy('Method'),
    });
  });

  test('is refused where it would guard nothing', async () => {
    @ObjectType()
    class User {
      @Field() id!: string;
      @By('A') password!: string;
    }
    @ArgsType()
    @By('A')
    class Page {
      @Field() after!: string;
    }
    @Resolver()
    @By('A')
    class Users {
      @Query(() => User) me(@Args() _page: Page) {}
    }

    const error = await buildAuthzSubgraph({ resolvers: [Users] }).catch(String);
    for (const member of ['User.password', 'class Page', 'class Users']) {
      expect(error).toContain(`The rules on ${member} would guard nothing`);
    }
  });
});

describe.each([
  ['@AuthZ', Guard],
  ['@Directive', ByDirective],
])('%s on a parameter', (_name, By) => {
  test('guards the argument, of a field resolver too', async () => {
    @ObjectType()
    class User {
      @Field() id!: string;
    }
    @Resolver(() => User)
    class Users {
      @Query(() => User) user(@Arg('name') _name: string, @By('A') @Arg('email') _email: string) {}
      @FieldResolver(() => String) bio(@By('B') @Arg('draft') _draft: boolean) {}
    }
    expect(composedRules(await buildAuthzSubgraph({ resolvers: [Users] }))).toEqual({
      'Query.user(email:)': guardedBy('A'),
      'User.bio(draft:)': guardedBy('B'),
    });
  });

  test('is refused if that is no argument', async () => {
    @Resolver()
    class Users {
      @Query(() => String) me(@By('A') @Ctx() _context: object) {}
    }
    await expect(buildAuthzSubgraph({ resolvers: [Users] })).rejects.toThrow(
      'The rules on parameter 1 of Users.me would guard nothing',
    );
  });
});

test('two subgraphs in one process keep their own rules', async () => {
  @ObjectType('User')
  @Directive('@key(fields: "id")')
  class Account {
    @Field() id!: string;
    @Field() @Guard('A') name!: string;
    @Field() email!: string;
  }
  @ObjectType('User')
  @Directive('@key(fields: "id")')
  class Reviewer {
    @Field() id!: string;
    @Field() @Directive('@external') name!: string;
    @Field() @Directive('@requires(fields: "name")') @Guard('B') signature!: string;
  }
  @Resolver()
  class Accounts {
    @Query(() => Account) @Guard('C') me() {}
  }
  @Resolver()
  class Reviews {}

  const accounts = await buildAuthzSubgraph({ resolvers: [Accounts] });
  const reviews = await buildAuthzSubgraph({ resolvers: [Reviews], orphanedTypes: [Reviewer] });
  expect(composedRules(accounts, reviews)).toEqual({
    'User.name': guardedBy('A'),
    'User.signature': guardedBy('B'),
    'Query.me': guardedBy('C'),
  });
});

test('checks the names against the rules option', async () => {
  @Resolver()
  class Secrets {
    @Query(() => String) @ByDirective('B') secret() {}
  }
  await expect(buildAuthzSubgraph({ resolvers: [Secrets] }, { rules: ['A'] })).rejects.toThrow(
    '@authz on Query.secret: unknown rule "B"',
  );
});

test("@AuthZ on a field resolver is in TypeGraphQL's own schema, for in-process use", async () => {
  @ObjectType()
  class User {
    @Field() email!: string;
  }
  @Resolver(() => User)
  class Users {
    @Query(() => User) me() {}
    @FieldResolver() @Guard('B') @Guard('A') email() {}
  }
  const schema = await buildSchema({ resolvers: [Users] });
  expect(assertObjectType(schema.getType('User')).getFields().email!.extensions.authz).toEqual({
    directives: ['A', 'B'].map((rule) => ({ name: 'authz', arguments: { rules: [rule] } })),
  });
});
