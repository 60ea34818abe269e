import { join } from 'node:path';
import {
  createProgram,
  formatDiagnostics,
  getPreEmitDiagnostics,
  ModuleKind,
  sys,
} from 'typescript';

// The plugins declare their hosts' interfaces themselves, so only the compiler can tell that they fit.
test("the hosts' own types accept the plugins, and users' rules compile", () => {
  const files = ['usage', 'typedRules', 'typedPlacement', 'releasedTypes'].map((name) =>
    join(__dirname, `__tests__/${name}.ts`),
  );
  const program = createProgram(files, {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: ModuleKind.Node16,
    types: ['node'],
  });
  // `tsc` checks the source that they import.
  const problems = files.flatMap((file) =>
    getPreEmitDiagnostics(program, program.getSourceFile(file)),
  );
  const report = formatDiagnostics(problems, {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: sys.getCurrentDirectory,
    getNewLine: () => '\n',
  });
  expect(report).toBe('');
}, 300_000);
