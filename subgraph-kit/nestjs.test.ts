/* eslint-disable @typescript-eslint/no-unused-vars -- a parameter here only declares an argument */
import 'reflect-metadata';
import { ApolloFederationDriver } from '@nestjs/apollo';
import {
  Args,
  ArgsType,
  Directive,
  Extensions,
  Field,
  GraphQLSchemaHost,
  InputType,
  InterfaceType,
  Mutation,
  ObjectType,
  PickType,
  Query,
  ResolveField,
  Resolver,
  TypeMetadataStorage,
} from '@nestjs/graphql';
import { print } from 'graphql';
import { composedRules, federationLink, guardedBy, servedSdl } from './__tests__/compose';
import { resetNest, startNest } from './__tests__/startNest';
import { authzExtensions, withAuthzTypeDefs } from './index';
import { AuthZ } from './nestjs';

afterEach(resetNest);

const Guard = (rule: string) => AuthZ({ rules: [rule] });
const build = async (...args: Parameters<typeof startNest>) =>
  (await startNest(...args)).get(GraphQLSchemaHost).schema;

function secretResolver(decorator: MethodDecorator) {
  @Resolver()
  class Secrets {
    @decorator @Query(() => String) secret() {}
  }
  return Secrets;
}

describe.each<[string, (rule: string) => any]>([
  ['@AuthZ', Guard],
  ['@Directive', (rule) => Directive(`@authz(rules: [${rule}])`)],
  ['@Extensions', (rule) => Extensions(authzExtensions({ rules: [rule] }))],
])('%s', (name, By) => {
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
      @Mutation(() => Post, { name: 'publish' }) @By('Mutation') save(@Args('it') _it: Draft) {}
      @ResolveField(() => String) @By('Resolved') stats() {}
    }

    expect(composedRules(await build([Posts]))).toEqual({
      Node: guardedBy('Interface'),
      'Node.id': guardedBy('Id'),
      Post: guardedBy('A', 'B'),
      // NestJS copies an interface's directives, but not its extensions, to the implementers.
      ...(name !== '@Extensions' && { 'Post.id': guardedBy('Id') }),
      'Post.heading': guardedBy('Field'),
      'Post.stats': guardedBy('Resolved'),
      'Draft.title': guardedBy('Input'),
      'Query.post': guardedBy('Query'),
      'Query.post(after:)': guardedBy('Arg'),
      'Mutation.publish': guardedBy('Mutation'),
    });
  });

  test('holds on a field resolver whose field has directives of its own', async () => {
    @ObjectType()
    class User {
      @Field() @Directive('@tag(name: "pii")') @By('OnField') email!: string;
      @Field() @By('OnField') phone!: string;
    }
    @Resolver(() => User)
    class Users {
      @Query(() => User) me() {}
      @ResolveField() @By('OnResolver') email() {}
      @ResolveField('phone', () => String) @By('OnResolver') findPhone() {}
    }

    const schema = await build([Users]);
    expect(servedSdl(schema)).toContain('@tag(name: "pii")');
    expect(composedRules(schema)).toEqual({
      'User.email': guardedBy('OnField', 'OnResolver'),
      'User.phone': guardedBy('OnField', 'OnResolver'),
    });
  });

  test('is inherited, also by what overrides a member, and picked with a field', async () => {
    @ObjectType({ isAbstract: true })
    @By('Type')
    class Account {
      @Field() @By('Field') email!: string;
    }
    @ObjectType()
    class Admin extends Account {
      @Field({ nullable: true }) override email: string = '';
    }
    @ObjectType()
    class Contact extends PickType(Account, ['email']) {}
    @Resolver()
    class Base {
      @Query(() => Admin) @By('Method') admin() {}
    }
    @Resolver()
    class Admins extends Base {
      @Query(() => Admin) override admin() {}
      @Query(() => Contact) contact() {}
    }

    expect(composedRules(await build([Admins]))).toEqual({
      Admin: guardedBy('Type'),
      'Admin.email': guardedBy('Field'),
      'Contact.email': guardedBy('Field'),
      'Query.admin': guardedBy('Method'),
    });
  });

  test('is refused where it would guard nothing', async () => {
    @ObjectType()
    class User {
      @Field() id!: string;
      @By('A') password!: string;
    }
    class Mailer {
      @By('A') send() {}
    }
    @Resolver()
    @By('A')
    class Users {
      @Query(() => User) me() {}
    }

    const error = await build([Users, Mailer]).catch(String);
    for (const member of ['User.password', 'Mailer.send', 'class Users']) {
      expect(error).toContain(`The rules on ${member} would guard nothing`);
    }
  });
});

test('a resolver that the application does not provide changes nothing', async () => {
  secretResolver(Guard('Other'));
  expect(composedRules(await build([secretResolver(Guard('A'))]))).toEqual({
    'Query.secret': guardedBy('A'),
  });
});

test('checks the names against authz.rules', async () => {
  await expect(build([secretResolver(Guard('B'))], { authz: { rules: ['A'] } })).rejects.toThrow(
    '@authz on Query.secret: unknown rule "B"',
  );
});

test("NestJS's own driver fails on @AuthZ and does not drop it", async () => {
  await expect(
    build([secretResolver(Guard('A'))], { driver: ApolloFederationDriver }),
  ).rejects.toThrow('Unknown directive "@authz"');
});

test("NestJS's own driver serves SDL that has the header", async () => {
  const sdl = `${federationLink()} type Query { a: ID @authz(rules: [A]) @authz(rules: [B]) }`;
  const typeDefs = print(withAuthzTypeDefs(sdl));
  const schema = await build([], {
    driver: ApolloFederationDriver,
    autoSchemaFile: false,
    typeDefs,
  });
  expect(composedRules(schema)).toEqual({ 'Query.a': guardedBy('A', 'B') });
});

test.each([
  [false, 'AuthzFederationDriver is for code-first subgraphs'],
  [true, 'needs federation 2.1 or later'],
])('refuses autoSchemaFile: %p', async (autoSchemaFile, message) => {
  await expect(build([secretResolver(Guard('A'))], { autoSchemaFile })).rejects.toThrow(message);
});

test('refuses a version of NestJS whose records it cannot read', async () => {
  const Secrets = secretResolver(Guard('A'));
  const { all } = (TypeMetadataStorage as any).metadataByTargetCollection;
  delete all.classExtensions;
  await expect(build([Secrets])).rejects.toThrow('keeps no classExtensions');
});

test('@AuthZ refuses a parameter, and arguments that name no rule', () => {
  expect(() => (Guard('A') as any)({}, 'method', 0)).toThrow('a field of an @ArgsType class');
  expect(() => AuthZ({ rules: [] })).toThrow('@AuthZ: an empty list names no rule');
});
