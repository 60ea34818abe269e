const TOKEN = /"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|\/\/.*|\/\*[^]*?\*\/|:/g;

/**
 * Rewrites JSON5 as the YAML that means the same, line for line. YAML already has its bare keys and
 * trailing commas, and lacks its comments, its single quotes, and a colon with no space after it.
 */
export function json5AsYaml(text: string): string {
  return text.replace(TOKEN, (token) => {
    if (token === ':') return ': ';
    if (token.startsWith('/')) return token.replace(/[^\n]/g, ' ');
    const content = token
      .slice(1, -1)
      .replace(/\\[^]|"/g, (part) => ({ '"': '\\"', "\\'": "'" })[part] ?? part);
    return `"${content}"`;
  });
}
