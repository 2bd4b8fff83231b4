/* Plain PERM (Grassberger 1997) and flatPERM (Prellberg and Krawczyk 2004), as a baseline for the
 * growth sampler. A step is chosen evenly among the free neighbours, with no look-ahead.
 *
 * Compile with -DDIMENSION=2 or 3, -DLENGTH=N, and -DFLAT=0 or 1.
 * Usage: plain_perm CONTACT SECONDS SEED LIGHT HEAVY
 * It prints log Z, its error, the CPU seconds and the steps made. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    DIRECTIONS = 2 * DIMENSION,
    SIDE = 2 * LENGTH + 3,
    CLASSES = FLAT ? (DIMENSION - 1) * (LENGTH + 1) + 1 : 1, /* of walks of one length */
    STEPS_BETWEEN_CLOCKS = 100000
};
/* Directions k and k ^ 1 are opposite. */
static const long OFFSETS[] = {1, -1, SIDE, -SIDE, SIDE *SIDE, -SIDE *SIDE};

/* Multiples of the mean weight, below which a walk is pruned and above which it is copied. */
static double light, heavy;
static double step_weight[DIRECTIONS + 1]; /* by the contacts that the step makes */
static double final_weight[CLASSES];
static uint8_t nth_direction[1 << DIRECTIONS][DIRECTIONS];
static double share[DIRECTIONS + 1][DIRECTIONS + 1]; /* free neighbours / copies */

/* Weights are divided by DIRECTIONS - 1 at each step, which keeps them in range. */
static double sums[LENGTH + 1][CLASSES];
static double tour_sum;
/* Tour t grows to at most t steps, since tours explode while the sums are empty. */
static long tour, longest;
static uint64_t steps_made, random_state;

/* wyrand */
static inline uint64_t random_word(void) {
    random_state += 0xa0761d6478bd642f;
    __uint128_t product = (__uint128_t)random_state * (random_state ^ 0xe7037ed1a0b428db);
    return (uint64_t)(product >> 64) ^ (uint64_t)product;
}

/* A site's byte has a bit for each neighbour that is occupied. */
static inline void toggle(uint8_t *site) {
    for (int k = 0; k < DIRECTIONS; k++) site[OFFSETS[k]] ^= 1 << (k ^ 1);
}

static void grow(uint8_t *site, int length, int contacts, double weight) {
    double *sum = &sums[length][FLAT ? contacts : 0];
    *sum += weight;
    if (length == longest) {
        if (length == LENGTH) tour_sum += weight * final_weight[FLAT ? contacts : 0];
        return;
    }
    unsigned free_steps = ~*site & ((1u << DIRECTIONS) - 1);
    int choices = __builtin_popcount(free_steps), copies = 1;
    if (!choices) return;

    double scaled = weight * (double)(tour - length + 1);
    if (scaled < light * *sum) {
        double survival = scaled / (light * *sum);
        if ((double)(random_word() >> 11) * 0x1p-53 >= survival) return;
        weight /= survival;
    } else if (scaled > heavy * *sum) {
        double wanted = 1 + scaled / (heavy * *sum);
        copies = wanted < choices ? (int)wanted : choices;
    }
    weight *= share[choices][copies];

    toggle(site);
    steps_made += copies;
    for (; copies; copies--, choices--) {
        int k = nth_direction[free_steps][(random_word() >> 32) * choices >> 32];
        free_steps ^= 1u << k;
        uint8_t *next = site + OFFSETS[k];
        int made = __builtin_popcount(*next) - 1;
        grow(next, length + 1, contacts + made, FLAT ? weight : weight * step_weight[made]);
    }
    toggle(site);
}

static void fill_tables(double contact) {
    for (int m = 0; m <= DIRECTIONS; m++) step_weight[m] = exp(contact * m);
    for (int m = 0; m < CLASSES; m++) final_weight[m] = exp(contact * m);
    for (int mask = 0; mask < 1 << DIRECTIONS; mask++) {
        for (int k = 0, found = 0; k < DIRECTIONS; k++) {
            if (mask >> k & 1) nth_direction[mask][found++] = k;
        }
    }
    for (int choices = 1; choices <= DIRECTIONS; choices++) {
        for (int copies = 1; copies <= choices; copies++) {
            share[choices][copies] = choices / (copies * (DIRECTIONS - 1.0));
        }
    }
}

static double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

int main(int count, char **arguments) {
    if (count != 6) return EXIT_FAILURE;
    fill_tables(atof(arguments[1]));
    double seconds = atof(arguments[2]);
    random_state = strtoull(arguments[3], NULL, 10) * 0x9e3779b97f4a7c15;
    light = atof(arguments[4]);
    heavy = atof(arguments[5]);
    size_t sites = (size_t)pow(SIDE, DIMENSION);
    uint8_t *table = calloc(sites, 1);
    if (!table) return EXIT_FAILURE;

    double start = cpu_seconds(), total = 0, squares = 0;
    while (tour <= LENGTH || cpu_seconds() - start < seconds) {
        for (uint64_t until = steps_made + STEPS_BETWEEN_CLOCKS; steps_made < until;) {
            tour++;
            longest = tour < LENGTH ? tour : LENGTH;
            tour_sum = 0;
            grow(table + sites / 2, 0, 0, 1);
            total += tour_sum;
            squares += tour_sum * tour_sum;
        }
    }
    double tours = (double)(tour - LENGTH + 1);
    double log_sum = log(total / tours) + LENGTH * log(DIRECTIONS - 1);
    double error = sqrt((squares * tours / (total * total) - 1) / (tours - 1));
    printf("%.17g %.17g %g %llu\n", log_sum, error, cpu_seconds() - start,
           (unsigned long long)steps_made);
    free(table);
    return EXIT_SUCCESS;
}
