using Akka.Actor;

namespace ActorSE.Actors;

/// <summary>
/// Props from a plain delegate. Akka's usual ways use reflection or expression trees, which cost more than a node's
/// step.
/// </summary>
internal static class ActorProps
{
    public static Props Of<T>(Func<T> create)
        where T : ActorBase => Props.CreateBy(new Producer<T>(create));

    private sealed class Producer<T>(Func<T> create) : IIndirectActorProducer
        where T : ActorBase
    {
        public Type ActorType => typeof(T);

        public ActorBase Produce() => create();

        public void Release(ActorBase actor) { }
    }
}
