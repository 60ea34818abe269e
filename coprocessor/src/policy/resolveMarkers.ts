import { isIntrospectionType, type GraphQLSchema } from 'graphql';
import { compareActions, type OnDeny } from '../rules/Effect';
import { getOrCreate } from '../support/objects';
import { isFielded } from './concreteTypes';
import type { Marker, Policy } from './Policy';

/**
 * Finds the fields that `public`, or `onDeny` with no rules, holds for. Either reaches from an
 * interface to the same fields of its implementers. Neither displaces anything.
 */
export function resolveMarkers(
  schema: GraphQLSchema,
  markers: readonly Marker[],
): Pick<Policy, 'publicFields' | 'valueActions'> {
  const publicFields = new Set<string>();
  const valueActions = new Map<string, OnDeny>();
  const written = new Map<string, Marker[]>();
  for (const marker of markers) getOrCreate(written, marker.coordinate, () => []).push(marker);

  for (const type of markers.length > 0 ? Object.values(schema.getTypeMap()) : []) {
    if (isIntrospectionType(type) || !isFielded(type)) continue;
    for (const field of Object.keys(type.getFields())) {
      const holders = [type, ...type.getInterfaces()].filter((each) => field in each.getFields());
      const tiers = [
        holders.map(({ name }) => `${name}.${field}`),
        holders.flatMap(({ name }) => [`${name}.*`, name]),
        [`*.${field}`],
        ['*.*', '*'],
      ].map((tier) => tier.flatMap((coordinate) => written.get(coordinate) ?? []));

      const coordinate = `${type.name}.${field}`;
      if (tiers.flat().some(({ isPublic }) => isPublic)) publicFields.add(coordinate);
      // The closest wins, and among equals the strictest.
      const [action] = tiers.flatMap((tier) =>
        tier.flatMap(({ valueAction }) => valueAction ?? []).sort(compareActions),
      );
      if (action) valueActions.set(coordinate, action);
    }
  }
  return { publicFields, valueActions };
}
