/* A made-up R-134a heat pump of two lumped coils, whose low-side shell is an FMI 2 FMU of refoil's `driven_shell`.

Usage: cycle FOLDER LIBRARY, with the absolute path of the unpacked FMU. It prints where the charge is, in kg.
The cycle books exactly what the FMU says has crossed its ports in each step, and so conserves the charge. */
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *library, *shell;
static char description[1 << 20];

#define FMI(Result, name, ...) ((Result(*)(__VA_ARGS__))dlsym(library, "fmi2" #name))

static void require(int status) {
    if (status) exit(1); /* the FMU has logged why */
}

static void print_log(void *host, const char *name, int status, const char *category, const char *message, ...) {
    (void)host, (void)status;
    fprintf(stderr, "%s, %s: %s\n", name, category, message);
}

static unsigned reference(const char *name) {
    char pattern[100];
    int length = snprintf(pattern, sizeof pattern, "name=\"%s\" valueReference=\"", name);
    return (unsigned)atoi(strstr(description, pattern) + length);
}

static void set(const char *name, double value) {
    require(FMI(int, SetReal, void *, unsigned *, size_t, double *)(shell, &(unsigned){reference(name)}, 1, &value));
}

static double get(const char *name) {
    double value;
    require(FMI(int, GetReal, void *, unsigned *, size_t, double *)(shell, &(unsigned){reference(name)}, 1, &value));
    return value;
}

static void load(const char *folder, const char *path) {
    char text[4096], guid[64] = "";
    snprintf(text, sizeof text, "%s/modelDescription.xml", folder);
    FILE *file = fopen(text, "r");
    require(!file || !fread(description, 1, sizeof description - 1, file) || !(library = dlopen(path, RTLD_NOW)));
    fclose(file);
    (void)sscanf(strstr(description, "guid="), "guid=\"%63[^\"]", guid);
    snprintf(text, sizeof text, "file://%s/resources", folder);
    static void *callbacks[5] = {print_log, calloc, free};
    shell = FMI(void *, Instantiate, const char *, int, char *, char *, void *, int, int)("shell", 1, guid, text, callbacks, 0, 0);
    require(!shell);
}

/* Rough lines through CoolProp's R-134a at 0 and 40 degC, on its default reference. */
static double saturation_pressure(double T) { return 292.8e3 * exp(2662.0 * (1.0 / 273.15 - 1.0 / T)); }
static double gas_enthalpy(double T) { return 398.6e3 + 520.0 * (T - 273.15); }
static double gas_density(double T) { return saturation_pressure(T) / (74.3 * T); }

int main(int count, char **arguments) {
    require(count != 3);
    load(arguments[1], arguments[2]);
    const double source = 283.15, step = 1.0, displacement = 1.3e-3, cooling = 150e3; /* K, s, m3/s, J/kg */
    double T = source, condenser = 0.4, evaporator = 0.4;
    set("T", source + 3.0); /* parameters */
    set("p0", saturation_pressure(T));
    require(FMI(int, SetupExperiment, void *, int, double, double, int, double)(shell, 0, 0.0, 0.0, 0, 0.0));
    require(FMI(int, EnterInitializationMode, void *)(shell));
    require(FMI(int, ExitInitializationMode, void *)(shell));

    puts("time,condenser,evaporator,shell");
    for (int k = 0; k < 1800; k++) {
        if (k % 10 == 0) printf("%g,%.15g,%.15g,%.15g\n", k * step, condenser, evaporator, get("total_charge"));
        set("pressure", saturation_pressure(T));
        set("mass_flow_in", displacement * gas_density(T));
        set("enthalpy_in", gas_enthalpy(T) + 5e3);
        require(FMI(int, DoStep, void *, double, double, int)(shell, k * step, step, 1));
        double drawn = get("inlet_step_refrigerant");
        double delivered = get("outlet_step_refrigerant") + get("carry_over_step_refrigerant");
        double expanded = drawn + (0.3 - evaporator) * step / 30.0; /* a valve that holds the evaporator's level */
        condenser += delivered - expanded;
        evaporator += expanded - drawn;
        T += (400.0 * (source - T) * step - cooling * drawn) / 2e4; /* 400 W/K and 20 kJ/K */
    }
    FMI(void, FreeInstance, void *)(shell);
    return 0;
}
