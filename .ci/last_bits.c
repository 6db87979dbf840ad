// Preloaded, this is a C library as another platform might have it: what no standard fixes is off by one in its last bit.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>

// Whole results, as of sin(0) or pow(2, 3), are exact in every library.
#define NUDGED(type, suffix, name, parameters, arguments)                                \
    type name##suffix parameters {                                                       \
        type(*real) parameters = (type(*) parameters)dlsym(RTLD_NEXT, #name #suffix);    \
        type result = real arguments;                                                    \
        return result == trunc##suffix(result) ? result : nextafter##suffix(result, 0);  \
    }

#define OF_ONE(name) NUDGED(double, , name, (double x), (x)) NUDGED(float, f, name, (float x), (x))
#define OF_TWO(name) NUDGED(double, , name, (double x, double y), (x, y)) NUDGED(float, f, name, (float x, float y), (x, y))

OF_ONE(sin) OF_ONE(cos) OF_ONE(tan) OF_ONE(asin) OF_ONE(acos) OF_ONE(atan) OF_ONE(tanh)
OF_ONE(exp) OF_ONE(exp2) OF_ONE(expm1) OF_ONE(log) OF_ONE(log2) OF_ONE(log10) OF_ONE(log1p) OF_ONE(cbrt)
OF_TWO(pow) OF_TWO(atan2) OF_TWO(hypot)

void sincos(double x, double *sine, double *cosine) {
    *sine = sin(x);
    *cosine = cos(x);
}

void sincosf(float x, float *sine, float *cosine) {
    *sine = sinf(x);
    *cosine = cosf(x);
}
