/** Reports as lines. Printing escapes control characters, so the verifier's text cannot begin a line of its own. */
import { counted, type Line } from '../terminal.js';
import type { Outcome } from './run-cases.js';

const countFailed = (outcomes: readonly Outcome[]): number => outcomes.filter(({ failure }) => failure).length;

function text(outcomes: readonly Outcome[]): Line[] {
  const details = ({ testCase, failure, output, wasRun }: Outcome): Line[] => {
    if (!failure || !wasRun) return [];
    return [
      [['red', 'FAIL'], `  ${testCase.id}`],
      [['dim', `  ${testCase.description} (${testCase.clause})`]],
      [`  ${failure}`],
      ...(output ? output.split(/\r?\n/).map((line) => [`  | ${line}`]) : []),
    ];
  };
  const notRun = outcomes.filter(({ wasRun }) => !wasRun);
  const failed = countFailed(outcomes);
  return [
    ...outcomes.flatMap(details),
    ...notRun.slice(0, 1).map(({ failure }) => [`${counted(notRun.length, 'case')} more. ${failure}`]),
    [
      failed ? ['red', 'FAILED'] : ['green', 'PASSED'],
      `  ${outcomes.length - failed} of ${counted(outcomes.length, 'case')} passed`,
    ],
  ];
}

/** Neither YAML nor XML can hold these two, and they are not control characters. */
const withoutNoncharacters = (value: string): string => value.replace(/[\ufffe\uffff]/g, '\ufffd');

/** TAP version 13. A JSON string is also a YAML one. */
function tap(outcomes: readonly Outcome[]): Line[] {
  const point = ({ testCase: { id, description, clause }, failure, output }: Outcome, index: number): string[] => {
    if (!failure) return [`ok ${index + 1} - ${id}`];
    const members = Object.entries({ message: failure, description, clause, ...(output && { output }) });
    const yaml = members.map(([name, value]) => `  ${name}: ${JSON.stringify(withoutNoncharacters(value))}`);
    return [`not ok ${index + 1} - ${id}`, '  ---', ...yaml, '  ...'];
  };
  return ['TAP version 13', `1..${outcomes.length}`, ...outcomes.flatMap(point)].map((line) => [line]);
}

const xml = (value: string): string =>
  withoutNoncharacters(value).replace(/[&<>"'\n]/g, (found) => `&#${found.charCodeAt(0)};`);

function junit(outcomes: readonly Outcome[]): Line[] {
  const testcase = ({ testCase: { id, kind, description, clause }, failure, output }: Outcome): string[] => {
    const start = `    <testcase classname="${xml(kind)}" name="${xml(id)}"`;
    if (!failure) return [`${start}/>`];
    return [
      `${start}>`,
      `      <failure message="${xml(failure)}">${xml(`${description} (${clause})`)}</failure>`,
      ...(output ? [`      <system-err>${xml(output)}</system-err>`] : []),
      '    </testcase>',
    ];
  };
  const counts = `tests="${outcomes.length}" failures="${countFailed(outcomes)}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="attestary conformance" ${counts}>`,
    ...outcomes.flatMap(testcase),
    '  </testsuite>',
    '</testsuites>',
  ].map((line) => [line]);
}

export const FORMATS = { text, tap, junit };
