pragma circom 2.0.0;

// Shows the order of a solvency circuit's public inputs. It is for tests: the prover may pick any balance, and the
// secrets of its setup are in setup.sh. A real circuit ties the balance to the chain's state at blockHeight, and the
// account to the agent.
template Solvency(bits) {
    signal input agent;
    signal input asset;
    signal input minimumBalance;
    signal input chainId;
    signal input blockHeight;
    signal input nonce;
    signal input balance;

    // The surplus fits in `bits` bits, so it is not negative.
    signal surplus[bits];
    var sum = 0;
    for (var i = 0; i < bits; i++) {
        surplus[i] <-- ((balance - minimumBalance) >> i) & 1;
        surplus[i] * (surplus[i] - 1) === 0;
        sum += surplus[i] * 2 ** i;
    }
    sum === balance - minimumBalance;

    // Some setups leave an input that is in no constraint out of the proof.
    var context[5] = [agent, asset, chainId, blockHeight, nonce];
    signal squares[5];
    for (var i = 0; i < 5; i++) {
        squares[i] <== context[i] * context[i];
    }
}

component main {public [agent, asset, minimumBalance, chainId, blockHeight, nonce]} = Solvency(100);
