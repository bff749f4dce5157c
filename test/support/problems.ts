export const codes = (problems) => problems.map(({ code }) => code);

/** What a function throws. Fails the test when it throws nothing. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Expected a throw.');
}
