"""A process that changes a gateway at random: ``restless_writer HOME SEED START``."""

import random
import sys
import time

from gateway import Gateway
from gateway.catalogue.revisions import revise
from gateway.store import changes
from gateway.store.stored import Author, public_id
from tests.gateway.stocking import deletion, item, stock


class WildClock:
    """Runs a thousand times too fast, so that seconds tell changes apart, and often steps back."""

    def __init__(self, start, seed):
        self.start = start
        self.random = random.Random(seed)

    def time(self):
        return self.start + (time.time() - self.start) * 1000 - self.random.choice((0, 0, 3600))


def main(home, seed, start):
    chance, source = random.Random(seed), f"writer-{seed}"
    changes.time = WildClock(float(start), seed)
    with Gateway(home) as gateway:
        for step in range(12):
            old = f"{chance.randrange(step + 1)}"
            change = chance.choice([item(old, title=f"Edited at {step}"), deletion(old)])
            stock(gateway, item(f"{step + 1}", title="New"), change, source=source, index=False)
            with gateway.store.transaction():
                ids = [public_id(source, f"{chance.randrange(step + 1)}")]
                revise(gateway, ids, _toggled, Author("tests", "hidden or revealed"))
                # Stamped, and not yet visible.
                time.sleep(0.04)


def _toggled(row):
    return row._replace(own_visibility=0 if row.own_visibility else 2)


if __name__ == "__main__":
    main(*sys.argv[1:])
