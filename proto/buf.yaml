version: v2
lint:
  use:
    - STANDARD
  except:
    # The service is called Referee.
    - SERVICE_SUFFIX
