import 'reflect-metadata';
import { ApolloServerPluginInlineTraceDisabled } from '@apollo/server/plugin/disabled';
import { Module } from '@nestjs/common';
import type { INestApplication, Provider } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule, TypeMetadataStorage } from '@nestjs/graphql';
import { AuthzFederationDriver } from '../nestjs';
import type { AuthzFederationDriverConfig } from '../nestjs';

const apps: INestApplication[] = [];

export async function startNest(
  providers: Provider[],
  config: Partial<AuthzFederationDriverConfig> = {},
): Promise<INestApplication> {
  const graphql = GraphQLModule.forRoot<AuthzFederationDriverConfig>({
    driver: AuthzFederationDriver,
    autoSchemaFile: { federation: 2 },
    playground: false,
    plugins: [ApolloServerPluginInlineTraceDisabled()],
    ...config,
  });
  @Module({ imports: [graphql], providers })
  class AppModule {}

  const app = await NestFactory.create(AppModule, { logger: false, abortOnError: false });
  await app.init();
  apps.push(app);
  return app;
}

/** Closes the applications and forgets the decorated classes, which NestJS keeps globally. */
export async function resetNest(): Promise<void> {
  for (const app of apps.splice(0)) await app.close();
  TypeMetadataStorage.clear();
  (globalThis as any).GqlLazyMetadataStorageHost.lazyMetadataByTarget.clear();
}
