"""A process that holds one pilot, and answers its pickled readings with its steps."""

import pickle
import sys

import shoal

while request := pickle.load(sys.stdin.buffer):
    if isinstance(request[0], dict):
        pilot = shoal.Pilot(shoal.load(request[0]), request[1])
        continue
    step = pilot.step(*request[0], **request[1])
    pickle.dump((step.velocity, step.messages), sys.stdout.buffer)
    sys.stdout.flush()
