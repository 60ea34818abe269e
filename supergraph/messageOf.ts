/** The text of anything thrown. A failed connection to a dual-stack host has only a code. */
export function messageOf(error: unknown): string {
  const { message, code } = Object(error) as { message?: string; code?: string };
  return message || code || String(error);
}
