#include "maths.h"

#include "model.h"
#include "names.h"
#include "run_stamp.h"

#define MODEL_MAGIC 0x4C444F4Du /* "MODL" */

typedef char engine_fits_the_handle[sizeof(abr_engine) <= sizeof(abr_model) ? 1 : -1];

int abr_engine_is_current(const abr_engine *engine) {
    return engine->run_stamp == abr_run_stamp() && engine->pack->checksum == engine->checksum;
}

abr_status abr_model_engine(const abr_model *model, abr_engine *engine) {
    if (!model) return ABR_ERROR_NULL;
    abr_memcpy(engine, model, sizeof *engine);
    return engine->magic == MODEL_MAGIC && abr_engine_is_current(engine) ? ABR_OK
                                                                         : ABR_ERROR_NOT_READY;
}

abr_status abr_model_open(abr_model *model, const void *pack, uint32_t pack_size) {
    if (!model) return ABR_ERROR_NULL;
    abr_memset(model, 0, sizeof *model);
    const abr_status status = pack ? abr_pack_check(pack, pack_size) : ABR_ERROR_NULL;
    if (status) return status;
    abr_engine engine = {.magic = MODEL_MAGIC, .pack_size = pack_size, .pack = pack};
    engine.checksum = engine.pack->checksum;
    engine.run_stamp = abr_run_stamp();
    engine.kernel = abr_kernel_find(0, &engine.kernel_name);
    abr_memcpy(model, &engine, sizeof engine);
    return ABR_OK;
}

abr_status abr_model_describe(const abr_model *model, abr_model_info *info) {
    abr_engine engine;
    const abr_status status = info ? abr_model_engine(model, &engine) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(info)) return ABR_ERROR_STRUCT_SIZE;
    const abr_settings *settings = &engine.pack->settings;
    *info = (abr_model_info){.struct_size = sizeof *info,
                             .pack_version = engine.pack->version,
                             .checksum = engine.pack->checksum,
                             .waves = settings->waves,
                             .min_end_ms = settings->min_end_ms};
    abr_memcpy(info->species, settings->species, sizeof info->species);
    for (size_t i = 0; engine.kernel_name[i]; i++) info->kernel[i] = engine.kernel_name[i];
    return ABR_OK;
}

const char *abr_kernel_name(uint32_t index) {
    const char *name;
    abr_kernel_find(index, &name);
    return name;
}

abr_status abr_model_use_kernel(abr_model *model, const char *name) {
    abr_engine engine;
    const abr_status status = name ? abr_model_engine(model, &engine) : ABR_ERROR_NULL;
    if (status) return status;
    for (uint32_t index = 0;; index++) {
        engine.kernel = abr_kernel_find(index, &engine.kernel_name);
        if (!engine.kernel) return ABR_ERROR_KERNEL;
        if (abr_names_are_equal(name, engine.kernel_name)) break;
    }
    abr_memcpy(model, &engine, sizeof engine);
    return ABR_OK;
}

abr_status abr_model_use_runner(abr_model *model, abr_runner runner, void *context) {
    abr_engine engine;
    const abr_status status = abr_model_engine(model, &engine);
    if (status) return status;
    engine.runner = runner;
    engine.context = context;
    abr_memcpy(model, &engine, sizeof engine);
    return ABR_OK;
}
