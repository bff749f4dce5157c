// Compiled, never run, against the installed package's types.
import { createVerifier, type ProblemCode, verify } from 'attestary';
import { knownIssuers, verifiedClaims } from 'attestary/bundle';

export async function consume(input: unknown): Promise<unknown[]> {
  const bundle = await verify(input, {
    as: 'bundle',
    issuers: [...knownIssuers, { issuer: 'https://a.example', jwks: 'https://a.example/jwks', types: ['kyc'] }],
    require: { wallet_state: ({ results }) => results?.every(({ met }) => met), kyc: (claims) => claims.level === 2 },
    fetch,
  });
  const score: number | undefined = verifiedClaims(bundle, 'job_performance')[0]?.score;
  const code: ProblemCode | undefined = bundle.errors[0]?.code;
  const token = await createVerifier({ as: 'jws' }).verify(input);
  const either = await verify(input);
  // @ts-expect-error Without `as`, the kind must be looked at first.
  either.attestations;
  // @ts-expect-error A misspelt option.
  await verify(input, { requiredType: [] });
  return [score, code, bundle.missing, token.claims, either.kind === 'air-chain' && either.intact];
}
