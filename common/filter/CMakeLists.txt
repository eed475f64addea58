akin_module(filter USES base codec geometry model EXPORTS facts.h filter.h)
