import { join } from 'node:path';
import {
  createProgram,
  flattenDiagnosticMessageText,
  getPreEmitDiagnostics,
  ModuleKind,
} from 'typescript';

test('a misspelt algorithm does not compile, and a string does', () => {
  const file = join(__dirname, '__tests__/usage.ts');
  const program = createProgram([file], {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: ModuleKind.Node16,
    types: ['node'],
  });
  const usage = program.getSourceFile(file)!;
  const problems = getPreEmitDiagnostics(program, usage).map(({ start = 0, messageText }) => {
    const { line } = usage.getLineAndCharacterOfPosition(start);
    return `${line + 1}: ${flattenDiagnosticMessageText(messageText, '\n')}`;
  });
  expect(problems).toEqual([]);
}, 120_000);
