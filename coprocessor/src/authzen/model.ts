import { types } from 'node:util';
import { isObject, type JsonObject } from '../support/objects';

/** A subject or a resource, as AuthZEN defines them. A number's digits are sent as the `id`. */
export interface Entity {
  type: string;
  id: string | number | bigint;
  properties?: object | undefined;
}

/** What a rule asks about the caller. */
export interface Question {
  action: string | { name: string; properties?: object | undefined };
  resource: Entity;
}

/** A question as JSON text, which no later change to its objects can reach. */
export interface Evaluation {
  readonly text: string;
  /** The resource's type and id. */
  readonly identity: string;
  /** The same, with its properties. */
  readonly resource: string;
}

export function toEvaluation(question: Question): Evaluation {
  if (!isObject(question)) throw new TypeError('It must return { action, resource }.');
  const given = question.action;
  const action: JsonObject = isObject(given) ? given : { name: given };
  const name = readName(action.name, 'The action');
  const entity = readEntity(question.resource, 'resource');
  const resource = toJson(entity);
  const properties = readProperties(action.properties, "The action's properties");
  return {
    text: `{"action":${toJson({ name, properties })},"resource":${resource}}`,
    identity: toJson([entity.type, entity.id]),
    resource,
  };
}

export function readEntity(entity: unknown, role: 'subject' | 'resource'): Entity {
  if (!isObject(entity)) throw new TypeError(`The ${role} must be { type, id }.`);
  return {
    type: readName(entity.type, `The ${role}'s type`),
    id: readId(entity.id, `The ${role}'s id`),
    properties: readProperties(entity.properties, `The ${role}'s properties`),
  };
}

/** `String(undefined)`, or a rounded integer, would name some other entity. */
export function readId(id: unknown, what: string): string {
  if (typeof id === 'bigint' || Number.isSafeInteger(id)) return String(id);
  if (typeof id === 'string' && id !== '') return id;
  throw new TypeError(`${what} must be an integer or a string that is not empty.`);
}

export function readProperties(properties: unknown, what: string): JsonObject | undefined {
  if (properties === undefined) return undefined;
  if (isObject(properties) && !types.isPromise(properties)) return properties;
  throw new TypeError(`${what} must be an object.`);
}

/** Throws where `JSON.stringify` would put `null` or `{}` in the place of a value. */
export function toJson(whole: unknown): string {
  return JSON.stringify(whole, (key, value: unknown) => {
    // Engines read a JSON number as a double, which would round it.
    if (typeof value === 'bigint') return String(value);
    const isLost =
      typeof value === 'number'
        ? !Number.isFinite(value)
        : types.isMap(value) || types.isSet(value) || types.isPromise(value);
    if (isLost) throw new TypeError(`"${key}" holds a value that JSON cannot carry.`);
    return value;
  });
}

function readName(name: unknown, what: string): string {
  if (typeof name === 'string' && name !== '') return name;
  throw new TypeError(`${what} must be a string that is not empty.`);
}
