#!/bin/sh
# Rebuilds solvency.wasm, solvency.zkey and verification_key.json. Both phases use a public beacon and nothing else,
# so the result is reproducible and anyone can forge proofs under it.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
PATH="$here/../node_modules/.bin:$PATH"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$here/solvency.circom" "$work"
cd "$work"

circom2 solvency.circom --r1cs --wasm
snarkjs powersoftau new bn128 7 0.ptau
snarkjs powersoftau beacon 0.ptau 1.ptau 01 10
snarkjs powersoftau prepare phase2 1.ptau 2.ptau
snarkjs groth16 setup solvency.r1cs 2.ptau 0.zkey
snarkjs zkey beacon 0.zkey "$here/solvency.zkey" 02 10
snarkjs zkey export verificationkey "$here/solvency.zkey" "$here/verification_key.json"
cp solvency_js/solvency.wasm "$here"
