export {
  createTestGraph,
  type TestDenial,
  type TestGraph,
  type TestRequest,
  type TestResult,
} from './createTestGraph';
