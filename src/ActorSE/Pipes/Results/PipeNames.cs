using ActorSE.Estimation;

namespace ActorSE.Pipes.Results;

/// <summary>A pipe network's nodes and links go by their ids.</summary>
internal sealed class PipeNames(PipeNetwork network) : ElementNames
{
    public override string SiteNoun => "node";

    public override string LinkNoun => "link";

    public override string OfSite(int site) => network.Nodes[site].Id;

    public override string OfLink(int link) => network.Links[link].Id;

    public override int FindSite(string name) => network.FindNode(name);

    public override Finding AtSite(Finding finding, int site) => finding with { Node = OfSite(site) };

    public override Finding AtLink(Finding finding, int link) => finding with { Link = OfLink(link) };
}
