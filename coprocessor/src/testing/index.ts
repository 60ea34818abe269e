export {
  createTestGraph,
  type TestGraph,
  type TestRequest,
  type TestResult,
} from './createTestGraph';
