"""Storing each stage's result, and reusing it while nothing that it rests on has changed.

Read `stages` (when a result is reused), then `fingerprints` (the hashes of inputs and code) and `packing`
(the stored file). A stage's *key* is the hash of the code and of all its arguments. The *store* is
`.riskpipe/stages` in the output folder, with the latest result of each stage.
"""
