import { brief } from '../terminal.js';
import { Child } from './child.js';
import type { Case } from './corpus.js';
import { type CodeRule, judge, readAnswer, requestFor } from './protocol.js';

interface RunSettings {
  command: string;
  args: readonly string[];
  timeoutMs: number;
  codes: CodeRule;
  /** A process for each case. */
  fresh: boolean;
}

export interface Outcome {
  testCase: Case;
  /** Why it failed. Absent when it passed. */
  failure?: string;
  /** The verifier's own words on a failure: its `message`, or the end of its standard error. */
  output?: string;
  wasRun: boolean;
}

/** A verifier that hangs, or has never answered, is given up after this many cases in a row. */
const MAX_STRIKES = 3;

const NOT_RUN = `Not run: the verifier gave no answer to ${MAX_STRIKES} cases in a row.`;

/** Asks one case at a time. After a fault the process is replaced, so one case cannot fail the next. */
export async function runCases(cases: readonly Case[], settings: RunSettings): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  let child: Child | undefined;
  let hasAnswered = false;
  let strikes = 0;
  for (const testCase of cases) {
    child ??= await Child.start(settings.command, settings.args);
    const reply = await child.ask(requestFor(testCase), settings.timeoutMs, settings.fresh);
    const answer = 'line' in reply ? readAnswer(reply.line, testCase) : reply;
    const isSound = 'valid' in answer;
    const failure = isSound ? judge(answer, testCase, settings.codes) : answer.fault;
    const output = isSound ? brief(answer.message ?? '', 500) : child.stderr.trim();
    outcomes.push({ testCase, wasRun: true, ...(failure && { failure, output }) });

    if (!isSound || settings.fresh) {
      await child.stop(isSound);
      child = undefined;
    }
    hasAnswered ||= isSound;
    strikes = !hasAnswered || 'isTimeout' in reply ? strikes + 1 : 0;
    if (strikes === MAX_STRIKES) break;
  }
  await child?.stop(true);
  const rest = cases.slice(outcomes.length).map((testCase) => ({ testCase, failure: NOT_RUN, wasRun: false }));
  return [...outcomes, ...rest];
}
