/*
 * Go runs only on threads of the library, so the caller's stack, signal handlers and floating-point
 * settings do not matter to it. A call takes an idle thread or starts one, and threads never end.
 */
#include "host.h"
#include "runtime/runtime.h"

#ifdef _WIN32
typedef CONDITION_VARIABLE condition;
static SRWLOCK mutex = SRWLOCK_INIT;
#define NEW_CONDITION CONDITION_VARIABLE_INIT
#define lock() AcquireSRWLockExclusive(&mutex)
#define unlock() ReleaseSRWLockExclusive(&mutex)
#define await(condition) SleepConditionVariableSRW(condition, &mutex, INFINITE, 0)
#define wake WakeConditionVariable
#else
typedef pthread_cond_t condition;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
#define NEW_CONDITION PTHREAD_COND_INITIALIZER
#define lock() pthread_mutex_lock(&mutex)
#define unlock() pthread_mutex_unlock(&mutex)
#define await(condition) pthread_cond_wait(condition, &mutex)
#define wake pthread_cond_signal
#endif

/* A job lies on the caller's stack and a worker on its own, so a call needs no heap. The mutex guards both. */
struct job {
    const struct call *call;
    int result;
    bool done;
    void (*errand)(void *), *argument;
    condition changed;
};

struct worker {
    struct job *job; /* null while it is idle */
    struct worker *next_idle;
    condition called;
};

static struct worker *idle;

#ifndef _WIN32
static __thread struct job *current_job __attribute__((tls_model("initial-exec")));

void run_on_caller(void (*errand)(void *), void *argument)
{
    if (!current_job) { /* one of Go's own threads, for which no caller waits */
        errand(argument);
        return;
    }
    lock();
    current_job->errand = errand;
    current_job->argument = argument;
    wake(&current_job->changed);
    while (current_job->errand)
        await(&current_job->changed);
    unlock();
}
#endif

static int enter_go(const struct call *call)
{
    if (!runtime_start())
        return ERR_HOST;
    switch (call->function) {
    case INIT:
        return ctapiGoInit(call->ctn, call->pn, call->configuration, module);
    case DATA:
        return ctapiGoData(call->ctn, call->dad, call->sad, call->lenc, call->command, call->lenr, call->response);
    case CLOSE:
        return ctapiGoClose(call->ctn);
    case SET_BAUD:
        return ctapiGoSetBaud(call->ctn, call->baud);
    }
    return ERR_HTSI;
}

void serve(void *first_job)
{
    struct worker self = {.job = first_job, .called = NEW_CONDITION};

    for (;;) {
#ifndef _WIN32
        current_job = self.job;
#endif
        self.job->result = enter_go(self.job->call);
        lock();
        self.job->done = true;
        wake(&self.job->changed);
        self.job = NULL;
        self.next_idle = idle;
        idle = &self;
        while (!self.job)
            await(&self.called);
        unlock();
    }
}

static bool give_to_idle_thread(struct job *job)
{
    struct worker *worker;

    lock();
    worker = idle;
    if (worker) {
        idle = worker->next_idle;
        worker->job = job;
    }
    unlock();
    if (worker)
        wake(&worker->called);
    return worker;
}

int hand_over(const struct call *call)
{
    struct job job = {.call = call, .changed = NEW_CONDITION};

    if (!give_to_idle_thread(&job) && !start_thread(&job))
        return ERR_HOST;
    lock();
    while (!job.done) {
        if (job.errand) {
            unlock();
            job.errand(job.argument);
            lock();
            job.errand = NULL;
            wake(&job.changed);
        }
        await(&job.changed);
    }
    unlock();
    return job.result;
}
