/* Loads a CT-API library by path, on Linux and Windows. */
#ifndef LOADER_H
#define LOADER_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
#define CALL __stdcall
#define THREAD DWORD WINAPI
#define open_library(path) LoadLibraryA(path)
#define find_function(handle, name) (void (*)(void)) GetProcAddress(handle, name)
#define close_library FreeLibrary
#define pause_for Sleep
#define set_variable SetEnvironmentVariableA
#define start_thread(function, argument) CloseHandle(CreateThread(NULL, 0, function, argument, 0, NULL))
#define last_error() "wrong path or bitness?"
#else
#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>
#define CALL
#define THREAD void *
#define open_library(path) dlopen(path, RTLD_NOW)
#define find_function dlsym
#define close_library dlclose
#define pause_for(milliseconds) usleep(1000 * (milliseconds))
#define set_variable(name, value) setenv(name, value, 1)
#define last_error dlerror

static inline void start_thread(void *(*function)(void *), void *argument)
{
    pthread_t thread;

    if (pthread_create(&thread, NULL, function, argument) == 0)
        pthread_detach(thread);
}
#endif

typedef int8_t(CALL *init_function)(uint16_t, uint16_t);
typedef int8_t(CALL *data_function)(uint16_t, uint8_t *, uint8_t *, uint16_t, uint8_t *, uint16_t *, uint8_t *);
typedef int8_t(CALL *close_function)(uint16_t);

struct ctapi {
    void *handle;
    init_function init;
    data_function data;
    close_function close;
};

static inline struct ctapi functions_of(void *handle, const char *path)
{
    struct ctapi api = {handle, NULL, NULL, NULL};

    if (handle) {
        api.init = (init_function)find_function(handle, "CT_init");
        api.data = (data_function)find_function(handle, "CT_data");
        api.close = (close_function)find_function(handle, "CT_close");
    }
    if (!api.init || !api.data || !api.close) {
        fprintf(stderr, "%s is no CT-API library: %s\n", path, last_error());
        exit(2);
    }
    return api;
}

static inline struct ctapi load(const char *path)
{
    return functions_of(open_library(path), path);
}

static inline void unload(struct ctapi *api)
{
    close_library(api->handle);
}

#endif
