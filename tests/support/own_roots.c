// Has rpki-client trust the roots in TEST_ROOTS for HTTPS. It has no option for that.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>

int tls_config_set_ca_file(void *config, const char *path);

void *tls_config_new(void) {
    void *config = ((void *(*)(void))dlsym(RTLD_NEXT, "tls_config_new"))();
    if (config == NULL || tls_config_set_ca_file(config, getenv("TEST_ROOTS")) != 0) abort();
    return config;
}
