/* The C interface of a library from `settle build --shared`.

   Any number of threads may use one model at the same time. Nothing here prints or exits. A function that solves
   returns 0, or what would be the command line's exit status; it then writes why into `message`, unless that is null.
   Parameters that are not named stay as the model has them. Results have an entry for each variable, and a range is
   two doubles: its low end and its high end. */
#ifndef SETTLE_H
#define SETTLE_H
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { SETTLE_MESSAGE_SIZE = 512 };

typedef struct settle_model settle_model;

/* Null if memory runs out. A library also has this as NAME_open, for a program that links several. */
settle_model* settle_open(void);
void settle_close(settle_model* model);

/* With the inputs and the constants. A name is null past the end, and lives as long as the model. */
size_t settle_parameter_count(const settle_model* model);
const char* settle_parameter_name(const settle_model* model, size_t number);
size_t settle_variable_count(const settle_model* model);
const char* settle_variable_name(const settle_model* model, size_t number);

/* One steady state. `values` are NaN unless it converges. */
int settle_steady(const settle_model* model, size_t count, const char* const* names, const double* settings,
                  double* values, char message[SETTLE_MESSAGE_SIZE]);

/* Many, in SIMD lanes. `cases` has a row of `count` settings for each, and `values` and `statuses` get theirs. */
int settle_batch(const settle_model* model, size_t count, const char* const* names, size_t case_count,
                 const double* cases, double* values, int* statuses, char message[SETTLE_MESSAGE_SIZE]);

/* The proved and the reached ranges of all steady states, in all modes. Both ends are NaN where there is none. */
int settle_bounds(const settle_model* model, size_t count, const char* const* names, const double* ranges, double gap,
                  double time_limit, double* outer, double* inner, char message[SETTLE_MESSAGE_SIZE]);

/* The same over time, with a row of ranges for each time. Past the end of the proof, outer ranges have no bounds. */
int settle_envelope(const settle_model* model, size_t count, const char* const* names, const double* ranges,
                    size_t time_count, const double* times, double gap, double time_limit, double* outer, double* inner,
                    char message[SETTLE_MESSAGE_SIZE]);

#ifdef __cplusplus
}
#endif
#endif
