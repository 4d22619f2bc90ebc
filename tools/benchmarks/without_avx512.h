/* Included before each source file, this hides AVX-512, which many processors lack. */
#define __builtin_cpu_supports(name) ((name)[3] != '5' && __builtin_cpu_supports(name))
