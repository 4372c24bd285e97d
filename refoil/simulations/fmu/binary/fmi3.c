/* The calls of FMI 3.0. The standard wants those of every kind of FMU present, not only those for co-simulation. */
#include "instance.h"

typedef void Logger(void *environment, Status status, const char *category, const char *message);

static void log_message(Instance *instance, Status status, const char *category, const char *message) {
    ((Logger *)instance->logger)(instance->environment, status, category, message);
}

EXPORT const char *fmi3GetVersion(void) { return "3.0"; }

EXPORT Instance *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible,
                                             bool logging, bool uses_events, bool may_return_early,
                                             const uint32_t intermediate[], size_t intermediates, void *environment,
                                             Logger *logger) {
    (void)visible, (void)logging, (void)may_return_early, (void)intermediate, (void)intermediates;
    Instance prototype = {.log = log_message, .logger = (void (*)(void))logger, .environment = environment};
    if (!uses_events) return instantiate(prototype, name, token, resources);
    fail(&prototype, "This FMU has no event mode.");
    return NULL;
}

EXPORT Status fmi3EnterInitializationMode(Instance *instance, bool has_tolerance, double tolerance, double start) {
    (void)has_tolerance, (void)tolerance;
    return set_start_time(instance, start);
}

EXPORT Instance *fmi3InstantiateModelExchange(void) { return NULL; }
EXPORT Instance *fmi3InstantiateScheduledExecution(void) { return NULL; }
EXPORT void fmi3FreeInstance(Instance *instance) { free_instance(instance); }
EXPORT Status fmi3SetDebugLogging(void) { return OK; }
EXPORT Status fmi3ExitInitializationMode(Instance *instance) { return initialize(instance); }
EXPORT Status fmi3Terminate(void) { return OK; }
EXPORT Status fmi3Reset(Instance *instance) { return reset(instance); }

EXPORT Status fmi3DoStep(Instance *instance, double time, double duration, bool is_final, bool *has_event, bool *ends,
                         bool *returned_early, double *reached) {
    (void)is_final;
    Status status = step(instance, time, duration);
    if (has_event) *has_event = false;
    if (ends) *ends = false;
    if (returned_early) *returned_early = false;
    if (reached) *reached = time_of(instance);
    return status;
}

static const char NO_ARRAYS[] = "This FMU has no arrays, so it needs as many values as value references.";

EXPORT Status fmi3GetFloat64(Instance *instance, const uint32_t references[], size_t count, double values[], size_t size) {
    return size == count ? get_values(instance, references, count, values) : fail(instance, NO_ARRAYS);
}

EXPORT Status fmi3SetFloat64(Instance *instance, const uint32_t references[], size_t count, const double values[],
                             size_t size) {
    return size == count ? set_values(instance, references, count, values) : fail(instance, NO_ARRAYS);
}

STATE_CALLS(fmi3, FMUState, Deserialize)

#define NO_SUCH_TYPE(Type) NO_SUCH_VARIABLES(fmi3Get##Type) NO_SUCH_VARIABLES(fmi3Set##Type)
NO_SUCH_TYPE(Float32)
NO_SUCH_TYPE(Int8)
NO_SUCH_TYPE(UInt8)
NO_SUCH_TYPE(Int16)
NO_SUCH_TYPE(UInt16)
NO_SUCH_TYPE(Int32)
NO_SUCH_TYPE(UInt32)
NO_SUCH_TYPE(Int64)
NO_SUCH_TYPE(UInt64)
NO_SUCH_TYPE(Boolean)
NO_SUCH_TYPE(String)
NO_SUCH_TYPE(Binary)
NO_SUCH_TYPE(Clock)

UNSUPPORTED(fmi3EnterEventMode)
UNSUPPORTED(fmi3EnterStepMode)
UNSUPPORTED(fmi3EnterConfigurationMode)
UNSUPPORTED(fmi3ExitConfigurationMode)
UNSUPPORTED(fmi3EnterContinuousTimeMode)
UNSUPPORTED(fmi3GetNumberOfVariableDependencies)
UNSUPPORTED(fmi3GetVariableDependencies)
UNSUPPORTED(fmi3GetDirectionalDerivative)
UNSUPPORTED(fmi3GetAdjointDerivative)
UNSUPPORTED(fmi3GetOutputDerivatives)
UNSUPPORTED(fmi3GetIntervalDecimal)
UNSUPPORTED(fmi3GetIntervalFraction)
UNSUPPORTED(fmi3GetShiftDecimal)
UNSUPPORTED(fmi3GetShiftFraction)
UNSUPPORTED(fmi3SetIntervalDecimal)
UNSUPPORTED(fmi3SetIntervalFraction)
UNSUPPORTED(fmi3SetShiftDecimal)
UNSUPPORTED(fmi3SetShiftFraction)
UNSUPPORTED(fmi3EvaluateDiscreteStates)
UNSUPPORTED(fmi3UpdateDiscreteStates)
UNSUPPORTED(fmi3CompletedIntegratorStep)
UNSUPPORTED(fmi3SetTime)
UNSUPPORTED(fmi3SetContinuousStates)
UNSUPPORTED(fmi3GetContinuousStates)
UNSUPPORTED(fmi3GetContinuousStateDerivatives)
UNSUPPORTED(fmi3GetNominalsOfContinuousStates)
UNSUPPORTED(fmi3GetEventIndicators)
UNSUPPORTED(fmi3GetNumberOfEventIndicators)
UNSUPPORTED(fmi3GetNumberOfContinuousStates)
UNSUPPORTED(fmi3ActivateModelPartition)
