"""The library's types have the sizes of the target."""

import pytest

import pikos

SCANNING = """
int sscanf(const char *, const char *, ...);
int main(void) { TYPE value; return sscanf("1", FORMAT, &value); }
"""
CLOCK = """
long long time(void *);
int main(void) { TYPE now; time(&now); return 0; }
"""


def checks_with_alarms(tmp_path, source, target, **macros):
    path = tmp_path / "main.c"
    path.write_text(source)
    flags = [f"--target={target}", "-ffreestanding", *(f"-D{k}={v}" for k, v in macros.items())]
    rows = pikos.analyze(path, compiler_flags=flags, statuses="error,warning", jobs=1).checks
    return {row.check for row in rows}


@pytest.mark.parametrize(
    ("type", "format", "alarms"), [("int", "%d", set()), ("int", "%ld", {"boa"})]
)
def test_formats_on_a_16_bit_target(tmp_path, type, format, alarms):
    assert (
        checks_with_alarms(tmp_path, SCANNING, "msp430-none-eabi", TYPE=type, FORMAT=f'"{format}"')
        == alarms
    )


@pytest.mark.parametrize(("type", "alarms"), [("long long", set()), ("long", {"boa"})])
def test_a_32_bit_target_with_64_bit_time(tmp_path, type, alarms):
    assert checks_with_alarms(tmp_path, CLOCK, "riscv32-linux-musl", TYPE=type) == alarms
