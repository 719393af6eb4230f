/* What libFuzzer calls; the build names the parser in FUZZ_TARGET. */
#include "tests/fuzz/targets.h"

#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FUZZ_TARGET((span){(const char *)data, (const char *)data + size});
    return 0;
}
