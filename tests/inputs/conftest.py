import pytest


@pytest.fixture
def damaged():
    def damage(rng, data):
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(data))
            insert = bytes([rng.choice([*b"()[],:;'\"\n\t -.e%$", rng.randrange(256)])])
            edits = data[:at], data[at:], data[:at] + data[at + rng.randint(1, 5) :], data[:at] + insert + data[at:]
            data = rng.choices(edits, [2, 1, 4, 6])[0]
        return data

    return damage
