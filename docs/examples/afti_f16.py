"""Model predictive control of the AFTI-F16 aircraft, with `nnqp stream` as a co-process.

Usage: afti_f16.py [HORIZON]

Prints a line for each step: time, the pitch wanted, the angle of attack, the pitch, the elevator
and the flaperon (all in degrees), and the time of the solve in microseconds.

The variables are the moves of both inputs at each step of the horizon, then one slack that softens
the limit on the angle of attack. The matrices are fixed; the state enters through d, l and u.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

Array = NDArray[np.float64]

STEP, DURATION = 0.05, 12.0
INPUT_LIMIT, ATTACK_LIMIT, PITCH_WANTED = 25.0, 0.5, 10.0
OUTPUT_WEIGHT, MOVE_WEIGHT, SLACK_PENALTY = 10.0, 0.1, 1e4

# The rates of the four states, and of the two inputs, which stay as they are within a step.
RATES = np.array(
    [
        [-0.0151, -60.5651, 0, -32.174, -2.516, -13.136],
        [-0.0001, -1.3411, 0.9929, 0, -0.1689, -0.2514],
        [0.00018, 43.2541, -0.86939, 0, -17.251, -1.5766],
        [0, 0, 1, 0, 0, 0],
        [0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 0],
    ]
)
ADVANCE: Array = expm(STEP * RATES)
OUTPUTS, INPUTS = [1, 3], [4, 5]


def pitch_wanted(time: float) -> float:
    return PITCH_WANTED if time % (DURATION / 2) < DURATION / 4 else -PITCH_WANTED


def advance(state: Array, move: Array) -> Array:
    moved = state.copy()
    moved[INPUTS] += move
    return ADVANCE @ moved


def predict(state: Array, moves: Array) -> Array:
    """The state after each move."""
    states = []
    for move in moves.reshape(-1, 2):
        state = advance(state, move)
        states.append(state)
    return np.array(states)


class Controller:
    """The least-squares problem of one horizon."""

    def __init__(self, horizon: int) -> None:
        self.horizon = horizon
        count = 2 * horizon
        # effect[step, state, variable]
        effect = np.stack([predict(np.zeros(6), unit) for unit in np.eye(count + 1, count)], axis=2)
        slack = np.eye(count + 1)[-1]
        self.C: Array = np.vstack(
            [
                OUTPUT_WEIGHT * effect[:, OUTPUTS].reshape(count, -1),
                MOVE_WEIGHT * np.eye(count, count + 1),
                np.sqrt(SLACK_PENALTY) * slack,
            ]
        )
        attack = effect[:, OUTPUTS[0]]
        inputs = effect[:, INPUTS].reshape(count, -1)
        self.A: Array = np.vstack([inputs, attack - slack, attack + slack])

    def vectors(self, state: Array, pitch: float) -> dict[str, Array]:
        """What changes from step to step."""
        free = predict(state, np.zeros(2 * self.horizon))
        error = np.array([0, pitch]) - free[:, OUTPUTS]
        inputs, attack = free[:, INPUTS].ravel(), free[:, OUTPUTS[0]]
        none = np.full(self.horizon, np.inf)
        return {
            "d": np.concatenate([OUTPUT_WEIGHT * error.ravel(), np.zeros(2 * self.horizon + 1)]),
            "l": np.concatenate([-INPUT_LIMIT - inputs, -none, -ATTACK_LIMIT - attack]),
            "u": np.concatenate([INPUT_LIMIT - inputs, ATTACK_LIMIT - attack, none]),
        }


def to_json(arrays: dict[str, Array]) -> str:
    return json.dumps({key: array.tolist() for key, array in arrays.items()})


def fly(controller: Controller, ask: Callable[[str], str]) -> None:
    state: Array = np.zeros(6)
    for step in range(round(DURATION / STEP)):
        pitch = pitch_wanted(step * STEP)
        result = json.loads(ask(to_json(controller.vectors(state, pitch))))
        if result["status"] != "optimal":
            sys.exit(f"step {step}: {result['status']}")
        state = advance(state, np.array(result["x"][:2]))
        figures = [
            (step + 1) * STEP,
            pitch,
            *state[OUTPUTS + INPUTS],
            1e6 * result["time"]["solve"],
        ]
        print("\t".join(f"{figure:.6g}" for figure in figures))


def main() -> None:
    controller = Controller(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
    with tempfile.NamedTemporaryFile("w", suffix=".json") as problem:
        start = controller.vectors(np.zeros(6), 0)
        print(to_json({"C": controller.C, "A": controller.A, **start}), file=problem, flush=True)
        command, pipe = ["nnqp", "stream", problem.name], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as solver:

            def ask(line: str) -> str:
                assert solver.stdin and solver.stdout
                print(line, file=solver.stdin, flush=True)
                return solver.stdout.readline()

            fly(controller, ask)


if __name__ == "__main__":
    main()
