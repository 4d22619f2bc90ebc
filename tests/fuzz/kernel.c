#include "blur/matrix_text.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    DeblurKernel *kernel;
    DeblurError error;
    if (!matrix_text_parse(bytes, size, NULL, &kernel, &error) && !kernel_finish(&kernel, &error, "text"))
        check_kernel(kernel);
    return 0;
}
