export { formatGraph, type FormatOptions, type GraphFormat } from './format-graph.js';
export { type OpenScopeOptions, type OpenScopeWarning, warnOfOpenScopes } from './open-scopes.js';
export { type StartReport, startWithReport } from './start-report.js';
