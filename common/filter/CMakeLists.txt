akin_module(filter USES base codec geometry model unicode FOLDERS values
            EXPORTS facts.h filter.h values/forms.h)
