/* The number type of the embeddable core: double, or float when NNQP_FLOAT is defined. */
#ifndef LIB_REAL_H
#define LIB_REAL_H

#include <float.h>

#ifdef NNQP_FLOAT
typedef float real;
#define REAL_EPSILON FLT_EPSILON
#define REAL_MIN FLT_MIN
#define real_abs fabsf
#define real_sqrt sqrtf
#else
typedef double real;
#define REAL_EPSILON DBL_EPSILON
#define REAL_MIN DBL_MIN
#define real_abs fabs
#define real_sqrt sqrt
#endif

#endif
