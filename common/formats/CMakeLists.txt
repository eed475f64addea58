akin_module(formats USES base codec geometry model shape
            PACKAGES zlib raptor2 libxml-2.0 FOLDERS cad design)
